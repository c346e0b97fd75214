import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { loadProblem } from "../catalogue.ts";
import { COMMAND, measureCommand, measurePandas, timeProcess } from "../command.ts";
import { fitTask, scikitLearn } from "../contenders.ts";
import { withFolder, writeText } from "../files.ts";
import type { Measurement, Task } from "../measure.ts";
import type { Problem } from "../problem.ts";
import { ADGD, benchPath, PANDAS, type Program } from "../programs.ts";
import { megabytes, type Report, timeRatio } from "../report.ts";
import { bestTrial, tune } from "../tune.ts";
import { describeFit, type Section } from "./section.ts";

const WRITER: Program = {
  ...PANDAS,
  name: "pyarrow",
  script: benchPath("peers/write_parquet.py"),
  needs: "pandas and pyarrow",
};

const peakOf = (run: Measurement): number | undefined => ("median" in run ? run.peakBytes : undefined);
const ratio = (a?: number, b?: number) => ({ value: a && b ? a / b : undefined });

function writeParquet(rows: number, { folder, cap }: Task): string | undefined {
  const file = join(folder, `${rows}.parquet`);
  return "failure" in timeProcess(WRITER, [WRITER.script, folder, file, String(rows)], 20 * cap) ? undefined : file;
}

/** The peak memory of `adgd predict`, with the model that `measureCommand` saved. */
function predictPeak(file: string | undefined, rows: number, { folder, cap }: Task): number | undefined {
  if (!file) return undefined;
  const args = [...COMMAND, "predict", join(folder, "model.json"), file, "--out", join(folder, "predictions.csv")];
  const run = timeProcess(ADGD, args, 20 * cap);
  const peak = "failure" in run ? undefined : Number(run.lastLine);
  const outcome = "failure" in run ? run.failure : `${run.seconds.toFixed(2)} s, peak ${megabytes(Number(peak))} MB`;
  console.log(`    adgd predict, ${rows} rows of ${file.split(".").at(-1)}: ${outcome}`);
  return peak;
}

function checkPredict(problem: Problem, task: Task, report: Report): void {
  const writers = {
    Parquet: (rows: number) => writeParquet(rows, task),
    CSV: (rows: number) => writeText({ ...problem, rows }, task.folder),
  };
  for (const [format, write] of Object.entries(writers)) {
    const [few, many] = [Math.ceil(problem.rows / 10), problem.rows].map((rows) => {
      const file = write(rows);
      const peak = predictPeak(file, rows, task);
      if (file) rmSync(file);
      return peak;
    });
    report.check(`peak memory of predict on ten times the rows of ${format}`, ratio(many, few), { atMost: 2 });
  }
}

export const parquet: Section = {
  summary: "whole commands, from a Parquet file to a saved model at a relative gradient of 1e-6, and to predictions",
  problems: ["dense-1000000x20"],

  async run(problems, limits, report) {
    for (const name of problems) {
      const problem = await loadProblem(name);
      await withFolder(problem, async (folder) => {
        const task = fitTask(problem, folder, limits);
        const file = problem.rowStart ? undefined : writeParquet(problem.rows, task);
        if (!file) return report.startProblem(name, `left out: it needs dense rows, ${WRITER.needs}`);
        report.startProblem(name, `${megabytes(statSync(file).size)} MB, ${describeFit(problem)}`);
        // With --json the command does the peer's work. Without it, it also scores the training rows.
        report.add(await measureCommand(problem, file, task));
        const ours = report.add(await measureCommand(problem, file, task, ["--json"]));
        const best = bestTrial(await tune(scikitLearn(problem), task));
        const theirs =
          "failure" in best ? { solver: PANDAS.name, ...best } : await measurePandas(file, best.settings, task);
        report.check(`${PANDAS.name} / adgd on ${name}`, timeRatio(report.add(theirs, ours), ours), { atLeast: 1.5 });
        report.check(`peak memory of adgd / ${PANDAS.name}`, ratio(peakOf(ours), peakOf(theirs)), { atMost: 1 });
        checkPredict(problem, task, report);
      });
    }
  },
};
