// Whole times in this process: adgd as it was built, and the conjugate gradients of fmin.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { type Limits, type Measurement, missedAccuracy, repeat } from "../measure.ts";
import { benchPath, versions } from "../programs.ts";
import type { Reply } from "../session.ts";
import type { TestFunction } from "./functions.ts";
import { Judge } from "./judge.ts";

/** It is loaded late, since the benchmark builds it first. */
export const loadAdgd = (): Promise<typeof import("../../src/index.ts")> =>
  import(pathToFileURL(benchPath("../dist/index.js")).href);

const ACCURACY = 1e-6;
/** fmin stops at this norm of the gradient, and has no option for another. */
const FMIN_TOLERANCE = 1e-5;
const FMIN_STEPS = 5000;

type Fmin = (f: TestFunction["evaluate"], start: number[], options: { maxIterations: number }) => { x: number[] };

async function loadFmin(): Promise<Fmin | undefined> {
  const peers = createRequire(benchPath("peers/package.json"));
  try {
    versions.fmin = JSON.parse(readFileSync(peers.resolve("fmin/package.json"), "utf8")).version;
  } catch {
    versions.fmin = "missing: needs npm install --prefix bench/peers";
    return undefined;
  }
  // Its bundle exports nothing, and sets a global.
  await import(pathToFileURL(peers.resolve("fmin")).href);
  return Reflect.get(globalThis, "fmin").conjugateGradient;
}

export async function timeAdgd(f: TestFunction, limits: Limits): Promise<Measurement> {
  const { minimize } = await loadAdgd();
  const g = new Array<number>(f.start.length);
  const gradient = (x: Float64Array): number[] => {
    f.evaluate(x, g.fill(0));
    return g;
  };
  return time("adgd", f, limits, async () => (await minimize(gradient, f.start, { tol: ACCURACY })).x);
}

/** f is scaled so that fmin's own tolerance is the accuracy that is asked for. */
export async function timeFmin(f: TestFunction, limits: Limits): Promise<Measurement> {
  const conjugateGradient = await loadFmin();
  if (!conjugateGradient) return { solver: "fmin", failure: versions.fmin };
  const scale = FMIN_TOLERANCE / ACCURACY / Math.hypot(...new Judge(f).evaluate(f.start).g);
  const scaled: TestFunction["evaluate"] = (x, g) => {
    const value = f.evaluate(x, g.fill(0));
    for (let j = 0; j < g.length; j++) g[j] *= scale;
    return scale * value;
  };
  return time("fmin", f, limits, async () => conjugateGradient(scaled, f.start, { maxIterations: FMIN_STEPS }).x);
}

async function time(
  solver: string,
  f: TestFunction,
  limits: Limits,
  solve: () => Promise<Float64Array | number[]>,
): Promise<Measurement> {
  const judge = new Judge(f);
  let error = Number.NaN;
  const call = async (): Promise<Reply | ReturnType<typeof missedAccuracy>> => {
    const started = performance.now();
    const x = await solve();
    const seconds = (performance.now() - started) / 1000;
    error = judge.relativeGradient(x);
    return error <= ACCURACY
      ? { seconds, coefficients: [], intercept: [] }
      : { ...missedAccuracy(error), given: seconds };
  };
  const task = { ...limits, folder: "", common: {}, accuracy: ACCURACY, error: () => error };
  return { solver, ...(await repeat({ call }, {}, task)) };
}
