import { loadProblem, PAPER_DATA } from "../catalogue.ts";
import { CORES } from "../contenders.ts";
import { withFolder } from "../files.ts";
import { judgeOf, uniformAnswer } from "../judge.ts";
import { type Measurement, measure, type Task, type Trial } from "../measure.ts";
import { standardised } from "../problem.ts";
import { ADGD, NUMPY } from "../programs.ts";
import { timeRatio } from "../report.ts";
import { withSession } from "../session.ts";
import { bestTrial } from "../tune.ts";
import type { Section } from "./section.ts";

const TOLERANCE = 1e-10;
const TRIAL_STEPS = 500;

export const step: Section = {
  summary: "the paper's experiment, to a relative gradient of 1e-10",
  problems: [PAPER_DATA],

  async run(problems, limits, report) {
    for (const name of problems) {
      const problem = standardised(await loadProblem(name));
      const judge = judgeOf(problem);
      report.startProblem(name, "columns standardised beforehand");
      await withFolder(problem, async (folder) => {
        const task: Task = {
          ...limits,
          folder,
          common: { task: "paper", tol: TOLERANCE, maxIter: 100_000 },
          accuracy: TOLERANCE,
          error(reply) {
            const objective = { lambda: reply.lambda ?? Number.NaN, intercept: false };
            return judge(reply, objective) / judge(uniformAnswer(problem, 1), objective);
          },
        };
        const oneThread = { ...ADGD, name: "adgd, one thread", env: { ADGD_THREADS: "1" } };
        const ours = report.add(await measure(oneThread, { method: "extended-1" }, task));
        const banked = report.add(await measure(ADGD, { method: "banked" }, task));
        const numpy = report.add(await measureNumpy(1, task), ours);
        const threaded = report.add(await measureNumpy(CORES, task), ours);

        const [ourStep, theirStep] = [ours, numpy].map((run) => "median" in run && run.steps && run.median / run.steps);
        const value = ourStep && theirStep ? ourStep / theirStep : undefined;
        report.check(`a wasm step / a numpy step on ${name}, one thread each`, { value }, { atMost: 0.5 });
        const faster = (timeRatio(threaded, numpy).value ?? 1) < 1 ? threaded : numpy;
        report.check(`extended-1 in numpy / banked on ${name}`, timeRatio(faster, banked), { atLeast: 20 });
      });
    }
  },
};

/** In whichever of row-major and column-major order is faster. */
async function measureNumpy(threads: number, task: Task): Promise<Measurement> {
  const trials: Trial[] = [];
  await withSession(NUMPY, task.folder, async (session) => {
    for (const order of ["C", "F", "C", "F"]) {
      const settings = { order, threads };
      const reply = await session.call({ ...task.common, ...settings, maxIter: TRIAL_STEPS }, task.cap);
      trials.push({ settings, ...("failure" in reply ? reply : { seconds: reply.seconds }) });
    }
  });
  return measure(NUMPY, bestTrial(trials).settings, task);
}
