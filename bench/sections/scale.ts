import { loadProblem } from "../catalogue.ts";
import { measureCommand } from "../command.ts";
import { fitTask } from "../contenders.ts";
import { withFolder, writeText } from "../files.ts";
import { ACCURACY } from "../judge.ts";
import { type Limits, type Measurement, measure } from "../measure.ts";
import { dataBytes } from "../problem.ts";
import { ADGD } from "../programs.ts";
import { megabytes, type Report, timeRatio } from "../report.ts";
import type { Section } from "./section.ts";

/** A fit may hold this many times its data, and this many bytes besides. */
const DATA_COPIES = 2.5;
const ALLOWANCE = 300e6;

export const scale: Section = {
  summary: "ten times the rows, and the peak memory of a fresh process",
  problems: ["dense-400000x80", "tfidf-400000x200000", "onehot-1000000x3000", "embeddings-20000x1536"],

  async run(problems, limits, report) {
    for (const name of problems) {
      const { library, command, bytes } = await fitOnce(name, limits, report, true);
      for (const [way, run] of Object.entries({ "the library": library, "the command": command })) {
        const peak = run && "median" in run ? run.peakBytes : undefined;
        const atMost = megabytes(DATA_COPIES * bytes + ALLOWANCE);
        report.check(`peak MB of ${way} on ${name}`, { value: peak && megabytes(peak) }, { atMost });
      }

      const tenth = name.replace(/0x/, "x");
      if (tenth === name) continue;
      const small = await fitOnce(tenth, limits, report, false);
      const { value, lowerBound } = timeRatio(library, small.library);
      report.check(`time on ${name} / ${tenth}`, lowerBound ? {} : { value }, { atMost: 12 });
    }
  },
};

async function fitOnce(
  name: string,
  limits: Limits,
  report: Report,
  withCommand: boolean,
): Promise<{ library: Measurement; command?: Measurement; bytes: number }> {
  const problem = await loadProblem(name);
  const bytes = dataBytes(problem);
  report.startProblem(name, `${megabytes(bytes)} MB in float64`);
  return withFolder(problem, async (folder) => {
    const task = fitTask(problem, folder, limits);
    const library = report.add(await measure(ADGD, { tol: ACCURACY }, task));
    if (!withCommand) return { library, bytes };
    const command = report.add(await measureCommand(problem, writeText(problem, folder), { ...task, repeats: 1 }));
    return { library, command, bytes };
  });
}
