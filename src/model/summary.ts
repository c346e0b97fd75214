import type { Dataset } from "../encode/dataset.ts";
import type { Solution } from "../solver/solver.ts";
import { userCoefficients } from "../solver/training.ts";
import { checkColumns } from "./checks/index.ts";
import type { Fitting } from "./fitting.ts";
import { whatIsSeparable } from "./inference/unpenalised.ts";
import { solveSettings } from "./options.ts";
import type { FitSummary } from "./types.ts";

/** What a solution says in the user's terms. `started` is on the clock of `performance.now`. */
export function summarize(fitting: Fitting, solution: Solution, started: number): FitSummary {
  const { training } = fitting.solver;
  const { backend, backendReason, warnings } = training.placement;
  const { method, l1Ratio, tol } = solveSettings(fitting.options);
  const { converged, reason, iterations, objective, relativeGradient, lambda } = solution;
  const { meaning, classes, warnings: doubts } = fitting.dataset;
  const checked = checkColumns(fitting);
  const unpenalized = Array.from(training.data.unpenalised ?? [], fitting.names.of);
  return fitting.names.attachTo<FitSummary>({
    ...meaning,
    converged,
    reason,
    backend,
    backendReason,
    method,
    iterations,
    objective,
    relativeGradient,
    lambda,
    l1Ratio,
    standardize: training.data.standardize,
    rows: training.objective.shape.rows,
    ...(unpenalized.length > 0 && { unpenalized }),
    ...(fitting.options.firth && { firth: true as const }),
    classes,
    features: [],
    ...userCoefficients(training, solution.point),
    featureScales: fitting.featureScales,
    seconds: (performance.now() - started) / 1000,
    notes: [...fitting.notes, ...checked.notes],
    warnings: [
      ...doubts,
      ...checked.warnings,
      ...warnings,
      ...(converged ? [] : [whyNotConverged(solution, tol, fitting.dataset)]),
    ],
    inference: { valid: false, reason: "A penalty biases the coefficients. Fit with lambda 0 for standard errors." },
  });
}

function whyNotConverged(
  { reason, iterations, relativeGradient }: Solution,
  tol: number,
  { meaning, classes }: Dataset,
): string {
  const state = `the relative gradient is ${relativeGradient.toExponential(1)}, and the tolerance ${tol}`;
  switch (reason) {
    case "separable":
      return `Not converged: ${whatIsSeparable(meaning)}, so without a penalty the coefficients grow for ever. Use a penalty (lambda above 0)${classes.length === 2 ? ", or --firth for finite estimates with standard errors" : ""}.`;
    case "max-iterations":
      return `Not converged at the limit of ${iterations} ${iterations === 1 ? "step" : "steps"}: ${state}. Raise the iteration limit, or use a stronger penalty.`;
    case "stalled":
      return `Not converged: rounding allows no more progress; ${state}. Use a larger tolerance.`;
    default:
      return `Not converged: the steps diverged; ${state}. Use a method with a guarantee, such as banked.`;
  }
}
