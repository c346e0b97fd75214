import type { Dataset } from "../encode/dataset.ts";
import type { Solution } from "../solver/solver.ts";
import { type Fitting, withFitting } from "./fitting.ts";
import { Model } from "./model.ts";
import { checkPathOptions, solveSettings } from "./options.ts";
import { summarize } from "./summary.ts";
import type { PathOptions } from "./types.ts";

const DEFAULT_LENGTH = 50;
/** Ridge never empties a model. Its path starts where the largest standardised coefficient is about this. */
const NEARLY_EMPTY = 0.01;

/** The caller's values, or a geometric sequence from an empty model to a hardly penalised one. Largest first. */
export async function pathLambdas({ solver, options, totalWeight }: Fitting): Promise<number[]> {
  const { lambdas = DEFAULT_LENGTH, l1Ratio = 0 } = options;
  if (typeof lambdas !== "number") return [...new Set(lambdas)].sort((a, b) => b - a);

  const { penaltyUnits, kept, objective, units } = solver.training;
  const origin = await solver.origin(solveSettings(options));
  let emptyingL1 = 0;
  let emptyingL2 = 0;
  origin.gradient.forEach((slope, index) => {
    const unit = penaltyUnits[index % penaltyUnits.length];
    if (unit === 0) return;
    emptyingL1 = Math.max(emptyingL1, ((Math.abs(slope) / unit) * units.lossUnit) / units.marginUnit);
    emptyingL2 = Math.max(
      emptyingL2,
      ((Math.abs(slope) / unit ** 2 / NEARLY_EMPTY) * units.lossUnit) / units.marginUnit ** 2,
    );
  });
  // If no feature has a slope, every λ gives the empty model. The margin keeps rounding from letting one in.
  const largest = emptyingL1 === 0 ? 1 : Math.min((1 + 1e-12) * (emptyingL1 / l1Ratio), emptyingL2 / (1 - l1Ratio));
  const smallest =
    l1Ratio === 1 && kept.length > objective.shape.rows
      ? largest * 1e-2
      : Math.min(largest * 1e-4, (l1Ratio > 0 ? 1 : 0.01) / totalWeight);
  return Array.from({ length: lambdas }, (_, k) => largest * (smallest / largest) ** (k / Math.max(1, lambdas - 1)));
}

/** Fits each λ in turn, each from the solution before it. */
export async function walkPath(
  fitting: Fitting,
  lambdas: number[],
  visit: (solution: Solution, index: number) => void,
): Promise<void> {
  let previous: Solution | undefined;
  for (const [index, lambda] of lambdas.entries()) {
    previous = await fitting.solve(lambda, previous);
    visit(previous, index);
  }
}

export async function fitDatasetPath(dataset: Dataset, options: PathOptions = {}): Promise<Model[]> {
  checkPathOptions(options);
  let started = performance.now();
  return withFitting(dataset, options, async (fitting) => {
    const lambdas = await pathLambdas(fitting);
    const models: Model[] = [];
    await walkPath(fitting, lambdas, (solution) => {
      models.push(new Model(summarize(fitting, solution, started), fitting.encoding));
      options.onProgress?.({ done: models.length, total: lambdas.length });
      started = performance.now();
    });
    return models;
  });
}
