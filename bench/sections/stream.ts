import { appendFileSync, linkSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { OptionError } from "../../src/errors.ts";
import type { FitSummary } from "../../src/model/types.ts";
import { normal, seededUniform } from "../../src/random.ts";
import { COMMAND, timeProcess } from "../command.ts";
import { withScratch } from "../files.ts";
import { type Measurement, missedAccuracy } from "../measure.ts";
import { ADGD, benchPath, rWith } from "../programs.ts";
import { megabytes, timeRatio } from "../report.ts";
import type { Failure } from "../session.ts";
import type { Section } from "./section.ts";

const BIGGLM = { ...rWith("bigglm", "biglm, data.table"), script: benchPath("peers/bigglm.R") };
const LEVELS = Array.from("abcdefghijkl", (letter) => `group ${letter}`);
const MEMORY = "200MB";
const COPIES = 5;
/** Of an estimate, in its standard errors, and of a standard error, as a share. */
const ACCURACY = 1e-3;
const HOUR = 3600;

/** Correlated numbers, and a factor by which the file is sorted. Its last level has one row in a thousand. */
function writeRows(path: string, rows: number, columns: number): void {
  const uniform = seededUniform(1);
  let text = `${Array.from({ length: columns }, (_, j) => `x${j + 1}`)},group,y\n`;
  for (let i = 0; i < rows; i++) {
    const level = Math.floor(((LEVELS.length - 1) * i) / (0.999 * rows));
    let eta = level / 8 - 1.5;
    for (let j = 0, x = 0; j < columns; j++) {
      x = 0.6 * x + 0.8 * normal(uniform);
      eta += (x * Math.cos(j)) / Math.sqrt(columns);
      text += `${Math.round(1e4 * x) / 1e4},`;
    }
    text += `${LEVELS[level]},${Number(uniform() < 1 / (1 + Math.exp(-eta)))}\n`;
    if (text.length < 1e6 && i < rows - 1) continue;
    appendFileSync(path, text);
    text = "";
  }
}

interface Answer {
  seconds: number;
  estimates: number[];
  errors: number[];
  passes?: number;
  peakBytes?: number;
}

/** With `--json` it does what the peer does, and does not score the training rows. */
function runAdgd(data: string, folder: string, memory: string): Answer | Failure {
  const out = join(folder, "model.json");
  const run = timeProcess(
    ADGD,
    [...COMMAND, "fit", data, "--formula", "y ~ .", "--memory", memory, "--out", out, "--json"],
    HOUR,
  );
  if ("failure" in run) return run;
  const { inference, passes }: FitSummary = JSON.parse(readFileSync(out, "utf8"));
  const terms = inference.valid ? inference.terms : [];
  const [estimates, errors] = [terms.map(({ estimate }) => estimate), terms.map(({ standardError }) => standardError)];
  return { seconds: run.seconds, estimates, errors, passes, peakBytes: Number(run.lastLine) };
}

function runBigglm(file: string): Answer | Failure {
  const run = timeProcess(BIGGLM, [BIGGLM.script, file, LEVELS.join()], HOUR);
  return "failure" in run ? run : { ...JSON.parse(run.lastLine), seconds: run.seconds };
}

/** Each of several `copies` of the rows shrinks the standard errors. */
function judged(solver: string, answer: Answer | Failure, truth: Answer, copies = 1): Measurement {
  if ("failure" in answer) return { solver, ...answer };
  const { seconds, estimates, errors, passes, peakBytes } = answer;
  const misses = truth.errors.flatMap((error, k) => [
    (estimates[k] - truth.estimates[k]) / error,
    (errors[k] * Math.sqrt(copies)) / error - 1,
  ]);
  const error = Math.max(...misses.map(Math.abs));
  if (!(error <= ACCURACY)) return { solver, ...missedAccuracy(error) };
  const times = { first: seconds, median: seconds, least: seconds, most: seconds, repeats: 1 };
  return { solver, ...times, error, peakBytes, settings: passes ? { passes } : {} };
}

export const stream: Section = {
  summary: `whole commands, from a sorted CSV file to a logistic regression with standard errors, in ${MEMORY}`,
  problems: ["sorted-8000000x20"],

  async run(problems, _, report) {
    for (const name of problems) {
      const [rows, columns] = /^sorted-(\d+)x(\d+)$/.exec(name)?.slice(1).map(Number) ?? [];
      if (!rows) throw new OptionError(`The problems of this section are named sorted-ROWSxCOLUMNS, unlike ${name}.`);
      await withScratch(async (folder) => {
        const [file, many] = [join(folder, "rows.csv"), join(folder, "copies")];
        writeRows(file, rows, columns);
        mkdirSync(many);
        for (let k = 0; k < COPIES; k++) linkSync(file, join(many, `${k}.csv`));
        report.startProblem(name, `${megabytes(statSync(file).size)} MB, with a factor of ${LEVELS.length} levels`);

        const truth = runAdgd(file, folder, "1TB");
        if ("failure" in truth) return void report.add({ solver: "adgd in memory", ...truth });
        const inMemory = report.add(judged("adgd in memory", truth, truth));
        const answer = runAdgd(file, folder, MEMORY);
        const ours = report.add(judged("adgd streamed", answer, truth), inMemory);
        const peer = report.add(judged(BIGGLM.name, runBigglm(file), truth), ours);
        const larger = report.add(
          judged(`${COPIES} times the rows`, runAdgd(many, folder, MEMORY), truth, COPIES),
          ours,
        );

        const [peak, largerPeak] = [ours, larger].map((run) => ("median" in run ? run.peakBytes : undefined));
        report.check(`passes on ${name}`, { value: "failure" in answer ? undefined : answer.passes }, { atMost: 10 });
        report.check("peak memory in MB", { value: peak && megabytes(peak) }, { atMost: 500 });
        // Two runs on the same rows differ by a few percent, as the garbage collector happens to run.
        report.check(
          `peak memory on ${COPIES} times the rows`,
          { value: peak && largerPeak && largerPeak / peak },
          { atMost: 1.05 },
        );
        report.check("streamed / in memory", timeRatio(ours, inMemory), { atMost: 2 });
        report.check(`${BIGGLM.name} / streamed`, timeRatio(peer, ours), { atLeast: 5 });
      });
    }
  },
};
