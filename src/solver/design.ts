import type { Design, Staged } from "../backends/backend.ts";
import type { Moments } from "./moments.ts";

export interface DesignChoices {
  /** The matrix's columns to keep, ascending. */
  kept: Int32Array;
  centre: boolean;
  /** Whether to end each row with a 1. */
  intercept: boolean;
}

/** The kept columns with unit variance. Dense columns are centred too, in float64, before any backend rounds them. */
export interface Standardized {
  design: Design;
  /** What each kept column is multiplied by. */
  scales: Float64Array;
  /** The means that sparse columns still have, since centring would fill them in. Absent when there are none. */
  sparseMeans?: Float64Array;
}

export function standardize(
  staged: Staged,
  moments: Moments,
  { kept, centre, intercept }: DesignChoices,
): Standardized {
  const { means, deviations, full } = moments;
  const shifts = new Float64Array(kept.length);
  const scales = new Float64Array(kept.length);
  const sparseMeans = new Float64Array(kept.length);
  for (let k = 0; k < kept.length; k++) {
    const j = kept[k];
    scales[k] = 1 / (deviations[j] || Math.abs(means[j]));
    if (centre && full[j]) shifts[k] = means[j];
    else if (centre) sparseMeans[k] = means[j] * scales[k];
  }
  const design = staged.standardize({ kept, shifts, scales, intercept });
  return { design, scales, sparseMeans: centre && design.kind === "sparse" ? sparseMeans : undefined };
}
