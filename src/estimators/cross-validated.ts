import { type Diagnostic, warning } from "../diagnostics.ts";
import type { Dataset } from "../encode/dataset.ts";
import { hasClasses } from "../families/distributions.ts";
import { type NonZeros, nonZerosOf } from "../linalg/non-zeros.ts";
import { sum } from "../linalg/vector.ts";
import type { Solution } from "../solver/solver.ts";
import { userCoefficients } from "../solver/training.ts";
import type { CrossValidation, Estimate, PathPoint } from "./estimate.ts";
import { type FoldPath, walkFolds } from "./fold-paths.ts";
import { foldsOf } from "./folds.ts";
import type { FitOptions } from "./options.ts";
import { pathLambdas, walkPath } from "./path.ts";
import { penalizedEstimate } from "./penalized.ts";
import { withRegression } from "./regression.ts";
import { withoutWeightlessRows } from "./row-weights.ts";
import { tracesOf } from "./traces.ts";

/** The penalised estimate at the λ that scores best on held-out folds. */
export async function crossValidatedEstimate(dataset: Dataset, options: FitOptions): Promise<Estimate> {
  const { crossValidation, diagnostics } = await crossValidate(dataset, options);
  const lambda = crossValidation.rule === "min" ? crossValidation.lambdaMin : crossValidation.lambda1se;
  const estimate = await penalizedEstimate(dataset, { ...options, lambda });
  return { ...estimate, diagnostics: [...estimate.diagnostics, ...diagnostics], details: { crossValidation } };
}

/** Walks a path on all rows, and one on each fold. */
async function crossValidate(
  original: Dataset,
  options: FitOptions,
): Promise<{ crossValidation: CrossValidation; diagnostics: Diagnostic[] }> {
  const { cv: folds = 0, seed = 0, cvRule: rule = "min" } = options;
  const dataset = withoutWeightlessRows(original);
  const split = foldsOf(dataset, folds, seed);
  // These fits only choose λ, and the one at that λ is confirmed in float64.
  const quiet = { ...options, onStep: undefined, mayEndOnEstimate: true };

  let done = 0;
  let unconverged = 0;
  const { path, traces } = await withRegression(dataset, quiet, async (regression) => {
    const { training, design } = regression;
    const lambdas = await pathLambdas(regression);
    const count = (solution: Solution): void => {
      if (!solution.converged) unconverged++;
      options.onProgress?.({ done: ++done, total: (folds + 1) * lambdas.length });
    };

    const fits: NonZeros[][] = [];
    await walkPath(regression, lambdas, (solution) => {
      fits.push(userCoefficients(training, solution.point).coefficients.map(nonZerosOf));
      count(solution);
    });
    const losses = lambdas.map((): number[] => []);
    const pathOf = (fold: number): FoldPath => ({
      ...split(fold),
      lambdas,
      visit(solution, index, loss) {
        losses[index][fold] = loss;
        count(solution);
      },
    });
    const { mostTogether } = training.objective;
    for (let first = 0; first < folds; first += mostTogether) {
      const length = Math.min(mostTogether, folds - first);
      await walkFolds(
        regression,
        Array.from({ length }, (_, k) => pathOf(first + k)),
      );
    }
    return {
      path: lambdas.map((lambda, index) => pathPoint(lambda, losses[index], fits[index])),
      traces: tracesOf({ features: design.layout.names, featureScales: training.moments.deviations }, fits),
    };
  });

  if (!hasClasses(dataset.meaning)) for (const point of path) point.deviance = 2 * point.logLoss;
  const best = path.reduce((least, point) => (point.logLoss < least.logLoss ? point : least));
  const simplest = path.find((point) => point.logLoss <= best.logLoss + best.standardError) ?? best;
  const diagnostics: Diagnostic[] = [];
  if (unconverged > 0) {
    const message = `${unconverged} of the ${done} fits in cross-validation did not converge, so their scores are rough.`;
    diagnostics.push(warning("folds-not-converged", message));
  }
  if (path.length > 1 && best === path.at(-1)) {
    const message = "The smallest lambda on the path scored best, so a still smaller one might do better.";
    diagnostics.push(warning("path-too-short", message));
  }
  return {
    crossValidation: { folds, seed, rule, lambdaMin: best.lambda, lambda1se: simplest.lambda, path, traces },
    diagnostics,
  };
}

function pathPoint(lambda: number, foldLogLoss: number[], coefficients: NonZeros[]): PathPoint {
  const folds = foldLogLoss.length;
  const logLoss = sum(foldLogLoss) / folds;
  const variance = sum(foldLogLoss.map((loss) => (loss - logLoss) ** 2)) / (folds - 1);
  const nonZero = sum(coefficients.map((row) => row.at.length));
  return { lambda, logLoss, standardError: Math.sqrt(variance / folds), foldLogLoss, nonZero };
}
