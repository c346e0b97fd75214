import { loadProblem } from "../catalogue.ts";
import { fitTask } from "../contenders.ts";
import { withFolder } from "../files.ts";
import { ACCURACY } from "../judge.ts";
import { type Measurement, measure } from "../measure.ts";
import { ADGD } from "../programs.ts";
import { timeRatio } from "../report.ts";
import { describeFit, type Section } from "./section.ts";

const NARROWEST = 500;
const WIDEST = 4000;
const GROWTH = 1.25;

export const width: Section = {
  summary: `from ${NARROWEST} to ${WIDEST} columns in steps of a quarter. Problems are named without their columns`,
  problems: ["factors-10000", "embeddings-10000"],

  async run(problems, limits, report) {
    for (const stem of problems) {
      let before: Measurement | undefined;
      let steepest = 0;
      for (let columns = NARROWEST; columns < WIDEST * GROWTH; columns *= GROWTH) {
        const problem = await loadProblem(`${stem}x${Math.round(Math.min(columns, WIDEST))}`);
        report.startProblem(problem.name, describeFit(problem));
        const timing = await withFolder(problem, (folder) =>
          measure(ADGD, { tol: ACCURACY }, fitTask(problem, folder, limits)),
        );
        report.add(timing, before);
        if (before) steepest = Math.max(steepest, timeRatio(timing, before).value ?? Number.POSITIVE_INFINITY);
        before = timing;
      }
      report.check(`the steepest step on ${stem}`, { value: steepest }, { atMost: 2 });
    }
  },
};
