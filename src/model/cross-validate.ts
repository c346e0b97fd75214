import { type Dataset, selectRows } from "../encode/dataset.ts";
import { encode } from "../encode/encoding.ts";
import { hasClasses } from "../families/distributions.ts";
import { sum } from "../linalg/vector.ts";
import type { Solution } from "../solver/solver.ts";
import { userCoefficients } from "../solver/training.ts";
import { withFitting } from "./fitting.ts";
import { splitFold, stratifiedFolds } from "./folds.ts";
import { pathLambdas, walkPath } from "./path.ts";
import { withoutWeightlessRows } from "./row-weights.ts";
import { heldOutLoss } from "./scores/held-out.ts";
import { coefficientTraces, type PathFit } from "./traces.ts";
import type { CrossValidation, FitOptions, PathPoint } from "./types.ts";

export interface LambdaChoice {
  lambda: number;
  crossValidation: CrossValidation;
  warnings: string[];
}

/** Each fold is a fit of its own: levels, gap filling and scaling come from its training rows alone. */
export async function crossValidate(original: Dataset, folds: number, options: FitOptions): Promise<LambdaChoice> {
  const { seed = 0, cvRule: rule = "min" } = options;
  const dataset = withoutWeightlessRows(original);
  const assignment = stratifiedFolds(dataset, folds, seed);
  const quiet = { ...options, onStep: undefined };

  let lambdas: number[] = [];
  let done = 0;
  let unconverged = 0;
  const count = (solution: Solution): void => {
    if (!solution.converged) unconverged++;
    options.onProgress?.({ done: ++done, total: (folds + 1) * lambdas.length });
  };

  const fits: PathFit[] = [];
  await withFitting(dataset, quiet, async (fitting) => {
    lambdas = await pathLambdas(fitting);
    const { training } = fitting.solver;
    const featureScales = Array.from(training.moments.deviations);
    return walkPath(fitting, lambdas, (solution) => {
      fits.push({ features: fitting.features, featureScales, ...userCoefficients(training, solution.point) });
      count(solution);
    });
  });

  const losses = lambdas.map((): number[] => []);
  for (let fold = 0; fold < folds; fold++) {
    const { train, test } = splitFold(assignment, fold);
    await withFitting(selectRows(dataset, train), quiet, (fitting) => {
      const heldOut = selectRows(dataset, test);
      const { matrix } = encode(fitting.encoding, heldOut.inputs);
      return walkPath(fitting, lambdas, (solution, index) => {
        const fit = userCoefficients(fitting.solver.training, solution.point);
        losses[index].push(heldOutLoss(fitting.data.family, fit, matrix, heldOut));
        count(solution);
      });
    });
  }

  const path = lambdas.map((lambda, index) => pathPoint(lambda, losses[index], fits[index].coefficients));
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
  const traces = coefficientTraces(fits);
  return {
    lambda: (rule === "min" ? best : simplest).lambda,
    crossValidation: { folds, seed, rule, lambdaMin: best.lambda, lambda1se: simplest.lambda, path, traces },
    warnings,
  };
}

function pathPoint(lambda: number, foldLogLoss: number[], coefficients: number[][]): PathPoint {
  const folds = foldLogLoss.length;
  const logLoss = sum(foldLogLoss) / folds;
  const variance = sum(foldLogLoss.map((loss) => (loss - logLoss) ** 2)) / (folds - 1);
  const nonZero = sum(coefficients.map((row) => row.filter((value) => value !== 0).length));
  return { lambda, logLoss, standardError: Math.sqrt(variance / folds), foldLogLoss, nonZero };
}
