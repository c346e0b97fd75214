// Whole commands, timed from outside: starting up, reading a text file, fitting and saving the model.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ACCURACY } from "./judge.ts";
import { type Measurement, repeat, type Task } from "./measure.ts";
import type { Problem } from "./problem.ts";
import { ADGD, benchPath, environment, findInterpreter, PANDAS, type Program, versions } from "./programs.ts";
import type { Failure, Reply, Settings } from "./session.ts";

/** Node's arguments for the command, which then ends its output with its peak memory. */
export const COMMAND = [
  "--import",
  pathToFileURL(benchPath("solvers/print-peak.js")).href,
  benchPath("../dist/cli/main.js"),
];

/** `adgd fit`. What is judged is the model that it saved. */
export async function measureCommand(
  problem: Problem,
  file: string,
  task: Task,
  more: string[] = [],
): Promise<Measurement> {
  const model = join(task.folder, "model.json");
  const flags = ["--tol", String(ACCURACY), "--out", model, ...(problem.standardize ? [] : ["--no-standardize"])];
  const call = async (_: Settings, cap: number): Promise<Reply | Failure> => {
    rmSync(model, { force: true });
    const run = timeProcess(ADGD, [...COMMAND, "fit", file, ...flags, ...more], cap);
    if ("failure" in run) return run;
    const { features, coefficients, intercept, iterations } = JSON.parse(readFileSync(model, "utf8"));
    return {
      seconds: run.seconds,
      peakBytes: Number(run.lastLine),
      coefficients: problem.rowStart ? coefficients.map(byIndex(features, problem.columns)) : coefficients,
      intercept,
      steps: iterations,
    };
  };
  return { solver: ["adgd fit", ...more].join(" "), ...(await repeat({ call }, {}, task)) };
}

/** A LIBSVM file says nothing of columns that no row uses, so features are matched by name. */
function byIndex(features: string[], columns: number): (row: number[]) => number[] {
  return (row) => {
    const full = new Array<number>(columns).fill(0);
    features.forEach((feature, k) => {
      full[Number(feature) - 1] = row[k];
    });
    return full;
  };
}

export async function measurePandas(file: string, settings: Settings, task: Task): Promise<Measurement> {
  const call = async (all: Settings, cap: number): Promise<Reply | Failure> => {
    const run = timeProcess(PANDAS, [PANDAS.script, file, join(task.folder, "model.pickle"), JSON.stringify(all)], cap);
    return "failure" in run ? run : { ...JSON.parse(run.lastLine), seconds: run.seconds };
  };
  return { solver: PANDAS.name, settings, ...(await repeat({ call }, settings, task)) };
}

export function timeProcess(
  program: Program,
  args: string[],
  cap: number,
): { seconds: number; lastLine: string } | Failure {
  const interpreter = findInterpreter(program);
  if (!interpreter) return { failure: versions[program.name] };
  const options = { env: environment(program), encoding: "utf8", timeout: 1000 * cap, maxBuffer: 1e9 } as const;
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync(interpreter, args, options);
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) return { failure: error?.message ?? `exit code ${status}: ${stderr.trim().slice(-400)}` };
  return { seconds, lastLine: stdout.trim().split("\n").at(-1) ?? "" };
}
