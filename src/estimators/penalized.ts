// The minimum of the loss plus a ridge, lasso or elastic-net penalty.

import { type Diagnostic, warning } from "../diagnostics.ts";
import type { Dataset } from "../encode/dataset.ts";
import { AdgdError } from "../errors.ts";
import type { Solution } from "../solver/solver.ts";
import { withoutAliased } from "./aliased.ts";
import type { Estimate } from "./estimate.ts";
import { examineOptimum } from "./maximum-likelihood.ts";
import { whatIsSeparable } from "./one-sided.ts";
import type { FitOptions } from "./options.ts";
import { type Regression, withRegression } from "./regression.ts";
import { canSeparate } from "./row-weights.ts";

export const BIASED = "A penalty biases the coefficients. Fit with { lambda: 0 } for standard errors.";

export const lambdaOf = ({ options, design }: Regression): number =>
  options.lambda ?? 1 / ((options.C ?? 1) * design.totalWeight);

export async function penalizedEstimate(dataset: Dataset, options: FitOptions): Promise<Estimate> {
  const estimateOf = await penalizedEstimates(dataset, options);
  // Working sets and the search for θ both take many more passes.
  const isOneFit = !options.l1Ratio && !dataset.meaning.thetaEstimated;
  return withRegression(dataset, { ...options, isOneFit }, async (regression) => {
    return estimateOf(regression, await regression.solve(lambdaOf(regression)));
  });
}

/** Gives the function that makes an estimate of a solution. Whether there is an optimum at all is the same for any λ. */
export async function penalizedEstimates(
  dataset: Dataset,
  options: FitOptions,
): Promise<(regression: Regression, solution: Solution) => Estimate> {
  const separation = await unpenalizedSeparation(dataset, options);
  return (regression, solution) => ({
    regression,
    solution: separation ? { ...solution, converged: false, reason: "separable" } : solution,
    information: BIASED,
    diagnostics: separation ?? [],
  });
}

/**
 * No λ gives an optimum if the unpenalized features separate some rows. A fit of only those features shows whether they
 * do.
 */
async function unpenalizedSeparation(dataset: Dataset, options: FitOptions): Promise<Diagnostic[] | undefined> {
  if (!options.unpenalized?.length || !canSeparate(dataset)) return undefined;
  const { intercept, standardize, unpenalized, baselines, backend, device, signal } = options;
  const alone = { intercept, standardize, unpenalized, baselines, backend, device, signal, unpenalizedOnly: true };
  try {
    const { regression, solution, diagnostics } = await withoutAliased(dataset, alone, examineOptimum);
    regression.dispose();
    if (solution.reason !== "separable") return undefined;
    const why = `by the unpenalized columns alone, ${whatIsSeparable(dataset.meaning)}, so their coefficients grow for ever`;
    const named = diagnostics.filter(({ code }) => code !== "separable");
    return [warning("separable", `Not converged: ${why}. Take them out of { unpenalized: … }.`), ...named];
  } catch (error) {
    // Constant columns separate nothing, and alone they may leave nothing to fit.
    if (error instanceof AdgdError && error.code === "no-features") return undefined;
    throw error;
  }
}
