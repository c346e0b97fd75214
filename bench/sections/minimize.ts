import { execFileSync } from "node:child_process";
import type { Limits } from "../measure.ts";
import { FUNCTIONS, type TestFunction } from "../minimize/functions.ts";
import { ACCURACIES, Judge } from "../minimize/judge.ts";
import { runScipy } from "../minimize/scipy.ts";
import { loadAdgd, timeAdgd, timeFmin } from "../minimize/timing.ts";
import { benchPath } from "../programs.ts";
import { megabytes, type Report } from "../report.ts";
import type { Section } from "./section.ts";

const MILLION = "million";
const SCIPY_DEFAULT_MEMORY = 10;

export const minimize: Section = {
  summary: "gradients to equal accuracy beside SciPy's L-BFGS-B, whole times beside fmin, and a million unknowns",
  problems: [...Object.keys(FUNCTIONS), MILLION],

  async run(problems, limits, report) {
    const ratios: number[] = [];
    for (const name of problems.filter((name) => Object.hasOwn(FUNCTIONS, name))) {
      const f = FUNCTIONS[name]();
      report.startProblem(name, `${f.start.length} unknowns`);
      const ratio = await countGradients(f);
      if (ratio !== undefined) {
        ratios.push(ratio);
        report.check(`gradients of adgd / L-BFGS-B on ${name}`, { value: ratio }, { atMost: 2 });
      }
      await compareTimes(f, limits, report);
    }
    const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
    const value = ratios.length > 0 ? mean : undefined;
    report.check(`gradients of adgd / L-BFGS-B, geometric mean of ${ratios.length}`, { value }, { atMost: 1 });
    if (problems.includes(MILLION)) scaleUp(report);
  },
};

/** adgd with its defaults, over L-BFGS-B with the memory that suits this function, at the best accuracy which that reaches. */
async function countGradients(f: TestFunction): Promise<number | undefined> {
  const { minimize } = await loadAdgd();
  const ours = new Judge(f);
  const { reason, evaluations } = await minimize((x) => ours.evaluate(x).g, f.start, {
    lower: f.lower,
    upper: f.upper,
  });
  const runs = await runScipy(f);
  const reached = ACCURACIES.find((accuracy) => runs.some(({ judge }) => judge.gradientsTo(accuracy)));
  const accuracy = reached ?? ACCURACIES[0];
  const count = (judge: Judge): number => judge.gradientsTo(accuracy) ?? Number.POSITIVE_INFINITY;
  const line = (solver: string, text: string): void => console.log(`    ${solver.padEnd(23)}  ${text}`);

  line("adgd", `${count(ours)} gradients to ${accuracy.toExponential()}; ${reason} after ${evaluations}`);
  if (!reached) {
    line("L-BFGS-B", runs.length > 0 ? "did not get there" : "missing");
    return undefined;
  }
  const best = runs.reduce((a, b) => (count(b.judge) < count(a.judge) ? b : a));
  const usual = runs.find(({ memory }) => memory === SCIPY_DEFAULT_MEMORY)?.judge.gradientsTo(accuracy);
  line("L-BFGS-B", `${count(best.judge)} gradients with maxcor=${best.memory}; ${usual ?? "never"} with its default`);
  return count(ours) / count(best.judge);
}

async function compareTimes(f: TestFunction, limits: Limits, report: Report): Promise<void> {
  // fmin takes no bounds, and a tolerance on the gradient can stop either solver at a saddle.
  if (f.lower !== undefined || f.upper !== undefined || f.below !== undefined) return;
  const ours = report.add(await timeAdgd(f, limits));
  report.add(await timeFmin(f, limits), ours);
}

/** Both sizes get the same length of memory by default, and neither fits in a cache. */
function scaleUp(report: Report): void {
  report.startProblem(MILLION, "a chain of springs");
  const [small, large] = [250_000, 1_000_000].map((unknowns) => {
    const script = benchPath("minimize/many-unknowns.js");
    const { seconds, bytes } = JSON.parse(
      execFileSync(process.execPath, [script, `${unknowns}`], { encoding: "utf8" }),
    );
    console.log(`    ${unknowns} unknowns: ${(1000 * seconds).toFixed(1)} ms a step, ${megabytes(bytes)} MB`);
    return { seconds, bytes };
  });
  report.check("time of a step with four times the unknowns", { value: large.seconds / small.seconds }, { atMost: 5 });
  report.check("memory with four times the unknowns", { value: large.bytes / small.bytes }, { atMost: 5 });
}
