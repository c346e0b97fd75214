import { available, loadProblem } from "../catalogue.ts";
import { fitTask, glmnet, scikitLearn } from "../contenders.ts";
import { withFolder } from "../files.ts";
import { ACCURACY } from "../judge.ts";
import { measure } from "../measure.ts";
import { ADGD } from "../programs.ts";
import { type Ratio, timeRatio } from "../report.ts";
import { measurePeer } from "../tune.ts";
import { describeFit, type Section } from "./section.ts";

export const fit: Section = {
  summary: "a ridge fit at C = 1, to a relative gradient of 1e-6",
  problems: available([
    "coil2000",
    "mushrooms",
    "w8a",
    "segment",
    "dense-100000x200",
    "dense-200000x40",
    "dense-20000x400",
    "text-20000x50000",
  ]),

  async run(problems, limits, report) {
    const ratios: Ratio[] = [];
    for (const name of problems) {
      const problem = await loadProblem(name);
      report.startProblem(name, describeFit(problem));
      await withFolder(problem, async (folder) => {
        const task = fitTask(problem, folder, limits);
        const ours = report.add(await measure(ADGD, { tol: ACCURACY }, task));
        const ratio = timeRatio(report.add(await measurePeer(scikitLearn(problem), task), ours), ours);
        // No target rests on glmnet here, and it can be far slower, so it gets less time.
        report.add(await measurePeer(glmnet(problem), { ...task, cap: task.cap / 2 }), ours);
        report.check(`scikit-learn / adgd on ${name}`, ratio, { atLeast: 1 });
        ratios.push(ratio);
      });
    }
    report.check("scikit-learn / adgd, geometric mean", geometricMean(ratios), { atLeast: 2 });
  },
};

function geometricMean(ratios: Ratio[]): Ratio {
  let product = 1;
  for (const { value } of ratios) {
    if (value === undefined) return {};
    product *= value;
  }
  return { value: product ** (1 / ratios.length), lowerBound: ratios.some((ratio) => ratio.lowerBound) };
}
