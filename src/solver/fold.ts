import type { Response } from "../families/family.ts";
import type { Objective } from "./objective.ts";
import { isStandardized, type Training } from "./training.ts";

/**
 * A column that keeps less than this share of its variance in a fold has lost an outlier or is constant but for
 * rounding, and needs standardising afresh.
 */
const LEAST_VARIANCE = 1e-4;

type FoldRows = Pick<Response, "weights"> & Partial<Response>;

/** The penalty that the rows would get alone, from their own standard deviations, if the stored columns serve them. */
function penaltyUnitsOf(training: Training, { weights }: FoldRows): Float64Array | undefined {
  const { data, objective, kept } = training;
  const { shape, stored } = objective;
  // Measured from one of the fold's rows, a column that is constant there has sums of exactly 0.
  const pivots = shape.isSparse ? undefined : objective.row(weights.findIndex((weight) => weight > 0));
  const { first, second } = stored.columnSums(weights, pivots);

  const penaltyUnits = training.penaltyUnits.slice();
  for (let k = 0; k < kept.length; k++) {
    const variance = second[k] - first[k] ** 2;
    const isConstant = second[k] === 0;
    if (isConstant ? !data.intercept && !shape.isSparse : !(variance > LEAST_VARIANCE)) return undefined;
    // Any penalty holds a constant column at 0, since the unpenalized intercept has the same effect.
    if (isConstant) penaltyUnits[k] = 1;
    else if (isStandardized(data, kept[k]) && penaltyUnits[k] > 0) penaltyUnits[k] = Math.sqrt(variance);
  }
  return penaltyUnits;
}

/**
 * Training sets on the same stored rows, some of which now have weight 0. A fold has none where the stored columns would
 * not serve. The others step together, as `Objective.respondTogether` has it.
 */
export async function foldsOf(training: Training, folds: FoldRows[]): Promise<(Training | undefined)[]> {
  const units = folds.map((rows) => penaltyUnitsOf(training, rows));
  const objectives = (await training.objective.respondTogether(folds.filter((_, k) => units[k]))).values();
  return units.map((penaltyUnits) => {
    if (!penaltyUnits) return undefined;
    const objective = objectives.next().value as Objective;
    return { ...training, objective, penaltyUnits, isCentred: false, dispose: () => objective.dispose() };
  });
}
