import { statSync } from "node:fs";
import { loadProblem } from "../catalogue.ts";
import { measureCommand, measurePandas } from "../command.ts";
import { fitTask, scikitLearn } from "../contenders.ts";
import { withFolder, writeText } from "../files.ts";
import { PANDAS } from "../programs.ts";
import { megabytes, timeRatio } from "../report.ts";
import { bestTrial, tune } from "../tune.ts";
import { describeFit, type Section } from "./section.ts";

export const csv: Section = {
  summary: "whole commands, from a CSV file to a saved model at a relative gradient of 1e-6",
  problems: ["dense-124000x100"],

  async run(problems, limits, report) {
    for (const name of problems) {
      const problem = await loadProblem(name);
      if (problem.rowStart) {
        report.startProblem(name, "left out: it is sparse");
        continue;
      }
      await withFolder(problem, async (folder) => {
        const file = writeText(problem, folder);
        const size = `${megabytes(statSync(file).size)} MB`;
        report.startProblem(name, `${size}, ${describeFit(problem)}`);
        const task = fitTask(problem, folder, limits);
        const ours = report.add(await measureCommand(problem, file, task));
        const best = bestTrial(await tune(scikitLearn(problem), task));
        const theirs =
          "failure" in best
            ? { solver: PANDAS.name, failure: best.failure }
            : await measurePandas(file, best.settings, task);
        report.check(`${PANDAS.name} / adgd on ${size}`, timeRatio(report.add(theirs, ours), ours), { atLeast: 1 });
      });
    }
  },
};
