import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { benchPath, environment, findInterpreter, NUMPY, type Program } from "../programs.ts";
import type { TestFunction } from "./functions.ts";
import { Judge } from "./judge.ts";

const SCIPY: Program = { ...NUMPY, name: "L-BFGS-B", script: benchPath("peers/lbfgsb.py"), needs: "scipy" };
/** Its own default is 10. */
const MEMORIES = [5, 10, 20, 50, 100];
/** Its search cannot come back from NaN or infinity, so outside a domain it is told of a value this far above the first. */
const WALL = 1e3;

/** A judged run for each length of memory, or none if SciPy is missing. */
export async function runScipy(f: TestFunction): Promise<{ memory: number; judge: Judge }[]> {
  const interpreter = findInterpreter(SCIPY);
  if (!interpreter) return [];
  const env = { ...environment(SCIPY), OPENBLAS_NUM_THREADS: "1" };
  const child = spawn(interpreter, [SCIPY.script, "serve"], { env, stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const exchange = async (message: unknown): Promise<number[] | null> => {
    child.stdin.write(`${JSON.stringify(message)}\n`);
    const { done, value } = await lines.next();
    if (done) throw new Error("SciPy ended without an answer.");
    return JSON.parse(value);
  };

  const runs = MEMORIES.map((memory) => ({ memory, judge: new Judge(f) }));
  try {
    for (const { memory, judge } of runs) {
      let wall: number | undefined;
      let x = await exchange({ start: f.start, lower: f.lower, upper: f.upper, memory });
      while (x) {
        const { value, g } = judge.evaluate(x);
        wall ??= value + WALL * (1 + Math.abs(value));
        const isUsable = Number.isFinite(value + Math.hypot(...g)) && value < wall;
        x = await exchange(judge.hasSeenEnough() ? null : isUsable ? [value, g] : [wall, g.fill(0)]);
      }
    }
  } finally {
    child.stdin.end();
  }
  return runs;
}
