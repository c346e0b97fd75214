import type { Dataset } from "../encode/dataset.ts";
import { hasClasses } from "../families/distributions.ts";
import { type NonZeros, nonZerosOf } from "../linalg/non-zeros.ts";
import { sum } from "../linalg/vector.ts";
import type { Solution } from "../solver/solver.ts";
import { userCoefficients } from "../solver/training.ts";
import { withFitting } from "./fitting.ts";
import { walkFold } from "./fold-paths.ts";
import { splitFold, stratifiedFolds } from "./folds.ts";
import { pathLambdas, walkPath } from "./path.ts";
import { withoutWeightlessRows } from "./row-weights.ts";
import { tracesOf } from "./traces.ts";
import type { CrossValidation, FitOptions, PathPoint } from "./types.ts";

export interface LambdaChoice {
  lambda: number;
  crossValidation: CrossValidation;
  warnings: string[];
}

/** Chooses λ from a path on all rows, and one on each fold. */
export async function crossValidate(original: Dataset, folds: number, options: FitOptions): Promise<LambdaChoice> {
  const { seed = 0, cvRule: rule = "min" } = options;
  const dataset = withoutWeightlessRows(original);
  const assignment = stratifiedFolds(dataset, folds, seed);
  const quiet = { ...options, onStep: undefined };

  let done = 0;
  let unconverged = 0;
  const { path, traces } = await withFitting(dataset, quiet, async (fitting) => {
    const { training } = fitting.solver;
    const lambdas = await pathLambdas(fitting);
    const count = (solution: Solution): void => {
      if (!solution.converged) unconverged++;
      options.onProgress?.({ done: ++done, total: (folds + 1) * lambdas.length });
    };

    const fits: NonZeros[][] = [];
    await walkPath(fitting, lambdas, (solution) => {
      fits.push(userCoefficients(training, solution.point).coefficients.map(nonZerosOf));
      count(solution);
    });
    const losses = lambdas.map((): number[] => []);
    const visit = (solution: Solution, index: number, loss: number): void => {
      losses[index].push(loss);
      count(solution);
    };
    for (let fold = 0; fold < folds; fold++)
      await walkFold(fitting, { ...splitFold(assignment, fold), lambdas, visit });
    return {
      path: lambdas.map((lambda, index) => pathPoint(lambda, losses[index], fits[index])),
      traces: tracesOf({ features: fitting.names.all, featureScales: fitting.featureScales }, fits),
    };
  });

  if (!hasClasses(dataset.meaning)) for (const point of path) point.deviance = 2 * point.logLoss;
  const best = path.reduce((least, point) => (point.logLoss < least.logLoss ? point : least));
  const simplest = path.find((point) => point.logLoss <= best.logLoss + best.standardError) ?? best;
  const warnings: string[] = [];
  if (unconverged > 0) {
    warnings.push(
      `${unconverged} of the ${done} fits in cross-validation did not converge, so their scores are rough.`,
    );
  }
  if (path.length > 1 && best === path.at(-1)) {
    warnings.push("The smallest lambda on the path scored best, so a still smaller one might do better.");
  }
  return {
    lambda: (rule === "min" ? best : simplest).lambda,
    crossValidation: { folds, seed, rule, lambdaMin: best.lambda, lambda1se: simplest.lambda, path, traces },
    warnings,
  };
}

function pathPoint(lambda: number, foldLogLoss: number[], coefficients: NonZeros[]): PathPoint {
  const folds = foldLogLoss.length;
  const logLoss = sum(foldLogLoss) / folds;
  const variance = sum(foldLogLoss.map((loss) => (loss - logLoss) ** 2)) / (folds - 1);
  const nonZero = sum(coefficients.map((row) => row.at.length));
  return { lambda, logLoss, standardError: Math.sqrt(variance / folds), foldLogLoss, nonZero };
}
