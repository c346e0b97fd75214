// A fresh process that takes steps on a chain of springs, and prints the time of one and the memory that they needed.
import { minimize } from "../../dist/index.js";
import { peakBytes } from "../solvers/peak.js";

/** The first steps fill the metric's memory, and are off the clock. */
const UNTIMED_STEPS = 15;
const TIMED_STEPS = 20;

const unknowns = Number(process.argv[2]);
const g = new Float64Array(unknowns);
function gradient(x) {
  for (let j = 0; j < unknowns; j++)
    g[j] = 2.001 * x[j] - (j > 0 ? x[j - 1] : 0) - (j + 1 < unknowns ? x[j + 1] : 0) - (j % 997) / 997;
  return g;
}

const bytesBefore = peakBytes();
const times = [];
const onStep = () => times.push(performance.now());
await minimize(gradient, new Float64Array(unknowns), { maxIter: UNTIMED_STEPS + TIMED_STEPS, onStep });
const seconds = (times.at(-1) - times.at(-1 - TIMED_STEPS)) / 1000 / TIMED_STEPS;
console.log(JSON.stringify({ seconds, bytes: peakBytes() - bytesBefore }));
