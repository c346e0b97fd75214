// A weight counts rows. These warn where weights of another sort, or rows that stand for many, would mislead.
import type { Dataset } from "../../encode/dataset.ts";
import { sum } from "../../linalg/vector.ts";
import type { FitOptions } from "../types.ts";

const areCounts = (weights: Float64Array): boolean =>
  weights.every((weight) => Math.abs(weight - Math.round(weight)) < 1e-9);

export function weightsInStandardErrors({ weights, clusters }: Dataset, { robust }: FitOptions): string[] {
  if (!weights || robust || clusters || areCounts(weights)) return [];
  return [
    "The weights are not whole numbers, but the standard errors and p values take them for counts of rows. For sampling or survey weights, give --robust.",
  ];
}

export function weightsInPenalty({ weights, rows }: Dataset, { lambda, C, cv }: FitOptions): string[] {
  if (!weights || (lambda ?? C ?? cv) !== undefined || areCounts(weights)) return [];
  const total = sum(weights);
  if (total > rows / 2 && total < 2 * rows) return [];
  const [shown, penalty] = [total, 1 / total].map((value) => Number(value.toPrecision(3)));
  return [
    `The weights' sum sets the penalty: it is ${shown} for ${rows} rows, so lambda is ${penalty}. Choose the penalty with --lambda or --cv, or scale the weights to a mean of 1.`,
  ];
}

export function weightsInFolds({ weights, trials }: Dataset, { cv }: FitOptions): string[] {
  if (!weights || cv === undefined || !areCounts(weights) || weights.every((weight) => weight <= 1)) return [];
  return [
    `The folds of --cv do not split the counts: a row goes whole into one fold, with all its ${trials ? "trials" : "weight"}. ` +
      "That may choose another penalty than the rows written out one by one would. Write them out, or give --lambda.",
  ];
}
