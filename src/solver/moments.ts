import type { Staged } from "../backends/backend.ts";
import { type AdgdError, refusal } from "../errors.ts";
import { type BlockMatrix, forEachEntry } from "../linalg/blocks.ts";

/** Weighted means and population standard deviations. The deviation is exactly 0 if a column is constant but for rounding. */
export interface Moments {
  means: Float64Array;
  deviations: Float64Array;
  /** 1 where every row stores a value, so that the column can be centred without filling anything in. */
  full: Uint8Array;
}

/** As in R's `glm`, a column is redundant if what the others leave of it is below this share of its uncentred norm. */
export const REDUNDANT = 1e-11;

export const roundedAway = (deviation: number, mean: number): number =>
  deviation < REDUNDANT * Math.abs(mean) ? 0 : deviation;

/** Beyond this, a column's square or its inverse square leaves the range of float64. */
const LARGEST = 1e150;

/** The matrix was staged with weights that are positive and sum to 1. */
export function columnMoments(matrix: BlockMatrix, staged: Staged<unknown>, name: (column: number) => string): Moments {
  const { pivots, first, second } = staged.sums();

  const means = new Float64Array(matrix.columns);
  const deviations = new Float64Array(matrix.columns);
  for (let j = 0; j < matrix.columns; j++) {
    // Pages of unused columns are then never written, and take no memory.
    if (second[j] === 0 && first[j] === 0 && pivots[j] === 0) continue;
    means[j] = pivots[j] + first[j];
    deviations[j] = Math.sqrt(Math.max(0, second[j] - first[j] * first[j]));
    const tooSmall = first[j] !== 0 && deviations[j] < 1 / LARGEST;
    if (tooSmall || !(Math.abs(means[j]) + deviations[j] < LARGEST)) throw unusableColumn(matrix, j, name(j));
    deviations[j] = roundedAway(deviations[j], means[j]);
  }
  return { means, deviations, full: staged.full };
}

/** A value that is not finite spoils its column's sums, so it is looked for only then. */
function unusableColumn(matrix: BlockMatrix, column: number, name: string): AdgdError {
  let found: { row: number; value: number } | undefined;
  for (let b = 0, first = 0; first <= column; first += matrix.blocks[b++].columns) {
    forEachEntry(matrix.blocks[b], (row, own, value) => {
      if (!found && first + own === column && !Number.isFinite(value)) found = { row, value };
    });
  }
  const message = found
    ? `X has ${found.value} at row ${found.row}, column ${column} (${name}), counting from 0. Values must be finite.`
    : `The column ${name} has values outside 1e-150 to 1e150 in size. Rescale it.`;
  return refusal(found ? "bad-cell" : "unusable-column", message, { column: name, row: found?.row });
}
