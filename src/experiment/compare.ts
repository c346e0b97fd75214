import { checkBackend, type LoadedProblem } from "../backends/backend.ts";
import { placeProblem } from "../backends/select.ts";
import { checkChoice } from "../check.ts";
import { descend } from "../descent/descend.ts";
import type { Iterate } from "../descent/iterate.ts";
import { checkRuleOptions, checkRunOptions, ruleSettings } from "../descent/options.ts";
import type { Dataset } from "../encode/dataset.ts";
import { dot, sum } from "../linalg/vector.ts";
import { listEntries } from "./entries.ts";
import { paperFirstStepsize, paperLambda, paperProblem } from "./paper-problem.ts";
import { SharedClock } from "./shared-clock.ts";
import { type CompareOptions, type Comparison, type Entry, type RunResult, SWEEPS } from "./types.ts";

export { PAPER_METHODS } from "./entries.ts";

export function checkCompareOptions(options: CompareOptions): void {
  checkRunOptions(options);
  checkRuleOptions(options);
  for (const method of options.methods ?? []) checkRuleOptions({ method });
  checkChoice("sweep", options.sweep, SWEEPS);
  checkBackend(options.backend);
  listEntries(options);
}

/** Runs the paper's experiment. A run that fails to converge is reported as such, and the others go on. */
export async function compare(dataset: Dataset, options: CompareOptions = {}): Promise<Comparison> {
  checkCompareOptions(options);
  const entries = listEntries(options);
  const { problem, start, notes } = paperProblem(dataset);
  const { rows, columns } = problem.design;
  const placement = await placeProblem(problem, options);
  const { loaded } = placement;
  try {
    const lambda = await paperLambda(problem, loaded);
    const firstStepsize = paperFirstStepsize(problem, loaded, lambda);
    const heading = (): Omit<Comparison, "methods"> => {
      const { backend, backendReason, warnings } = placement;
      const { family, power } = dataset.meaning;
      return { family, power, backend, backendReason, lambda, rows, columns, notes, warnings: [...warnings] };
    };

    options.onStart?.(heading(), entries);
    const bench = { loaded, lambda, firstStepsize, options, clock: new SharedClock() };
    const width = (options.together ?? placement.backend === "webgpu") ? entries.length : 1;
    const methods: RunResult[] = [];
    for (let first = 0; first < entries.length; first += width) {
      const iterates = await loaded.iterates(start, lambda, width);
      // Every run must end before the problem is freed, even if one throws.
      const runs = await Promise.allSettled(
        iterates.map((iterate, k) => run(bench, first + k, entries[first + k], iterate)),
      );
      for (const settled of runs) {
        if (settled.status === "rejected") throw settled.reason;
        methods.push(settled.value);
      }
    }
    return { ...heading(), methods };
  } finally {
    loaded.dispose();
  }
}

interface Bench {
  loaded: LoadedProblem;
  lambda: number;
  firstStepsize: number;
  options: CompareOptions;
  clock: SharedClock;
}

async function run(
  { loaded, lambda, firstStepsize, options, clock }: Bench,
  index: number,
  entry: Entry,
  iterate: Iterate,
): Promise<RunResult> {
  const { tol = 1e-10, maxIter = 100_000, signal, delta, gamma } = options;
  const trace = options.trace ? { stepsizes: [] as number[], relativeGradients: [1] } : undefined;
  const watch = clock.join();
  const { caseCounts, ...outcome } = await descend(iterate, {
    method: entry.method,
    settings: ruleSettings({ delta, gamma, ...entry }),
    firstStepsize,
    tol,
    maxIter,
    signal,
    onStep(event) {
      trace?.stepsizes.push(event.stepsize);
      trace?.relativeGradients.push(event.relativeGradient);
      const pause = options.onStep?.(index, event, watch.seconds());
      return pause instanceof Promise ? clock.wait(pause) : undefined;
    },
  });
  const seconds = watch.seconds();
  watch.leave();
  if (trace) trace.relativeGradients[outcome.iterations] = outcome.relativeGradient;

  const result = {
    ...entry,
    ...outcome,
    cases: caseCounts?.map((count) => count / Math.max(1, sum(caseCounts))) ?? null,
    objective: loaded.loss(iterate.x) + (lambda / 2) * dot(iterate.x, iterate.x),
    seconds,
    ...trace,
  };
  options.onFinish?.(index, result);
  return result;
}
