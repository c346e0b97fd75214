import { nameAtPosition } from "../../encode/encoding.ts";
import type { Encoding } from "../../encode/saved.ts";
import type { FitSummary } from "../types.ts";

export type Coefficients = Pick<FitSummary, "classes" | "features" | "coefficients" | "intercept" | "featureScales">;

export interface RankedCoefficient {
  feature: string;
  /** The index of its row in `coefficients`. */
  output: number;
  value: number;
  /** The value times its feature's standard deviation. */
  effect: number;
}

export const INTERCEPT = "(intercept)";

/** Class by class, the intercept and then the features in their order. */
export function allCoefficients({
  coefficients,
  intercept,
  features,
  featureScales,
}: Coefficients): RankedCoefficient[] {
  return coefficients.flatMap((row, output) => [
    { feature: INTERCEPT, output, value: intercept[output], effect: Number.NaN },
    ...row.map((value, j) => ({ feature: features[j], output, value, effect: value * featureScales[j] })),
  ]);
}

/** The `limit` coefficients of largest effect, largest first. Zeros are left out. */
export function largestCoefficients(model: Coefficients & { encoding?: Encoding }, limit: number): RankedCoefficient[] {
  const { encoding, featureScales } = model;
  const nameOf = (j: number): string =>
    encoding?.kind === "positions" ? nameAtPosition(encoding, j) : model.features[j];
  let kept: RankedCoefficient[] = [];
  let floor = 0;
  const prune = (): void => {
    kept = kept.sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect)).slice(0, limit);
  };
  model.coefficients.forEach((row, output) => {
    row.forEach((value, j) => {
      const effect = value * featureScales[j];
      if (Math.abs(effect) > floor) kept.push({ feature: nameOf(j), output, value, effect });
      if (kept.length <= 2 * limit) return;
      // Pruning on the way keeps a model of millions of coefficients from being sorted whole.
      prune();
      floor = Math.abs(kept.at(-1)?.effect ?? Infinity);
    });
  });
  prune();
  return kept;
}

export function countNonZero({ coefficients }: Pick<FitSummary, "coefficients">): number {
  return coefficients.reduce((total, row) => row.reduce((count, value) => count + Number(value !== 0), total), 0);
}
