// A dense matrix is narrowed to float32 in the one pass that also takes its moments, and standardised afterwards where
// the copy lies. To keep the digits of a column with a large mean, a guess at its centre is subtracted first.
import type { DenseMatrix } from "../linalg/matrix.ts";
import { scatter } from "../linalg/vector.ts";
import type { Transform } from "./backend.ts";

/** Each column of the copy is (the matrix's column − its shift)·its scale. */
export type Narrowing = Pick<Transform, "shifts" | "scales">;

/** A guess that is further than this from a column's centre, in the column's own units, has cost too many digits. */
const FURTHEST_GUESS = 16;
/** A column whose spread is this many times more or less than 1 may have left the range of float32. */
const WIDEST_SCALE = 2 ** 40;

/** The numbers in a row of the copy: whole fours, with room for an intercept. */
export const narrowedWidth = (columns: number): number => 4 * Math.ceil((columns + 1) / 4);

/** The median of three rows is seldom an outlier. */
export function guessNarrowing({ rows, columns, readRows }: DenseMatrix): Narrowing {
  const [a, b, c] = [1, 3, 5].map((sixths) => {
    const row = new Float64Array(columns);
    readRows(Math.floor((sixths * rows) / 6), 1, row);
    return row;
  });
  for (let j = 0; j < columns; j++) a[j] = Math.max(Math.min(a[j], b[j]), Math.min(Math.max(a[j], b[j]), c[j]));
  return { shifts: a, scales: b.fill(1) };
}

/**
 * What is left of a transform once the columns have been narrowed by the guess. If the guess was poor, they must be
 * narrowed `again`, by the transform's own numbers.
 */
export function afterGuess(guess: Narrowing, transform: Transform): { rest: Transform; again?: Narrowing } {
  const { kept, scales } = transform;
  const shifts = transform.shifts.map((shift, k) => shift - guess.shifts[kept[k]]);
  const serves = (scale: number, k: number): boolean =>
    scale < WIDEST_SCALE && scale > 1 / WIDEST_SCALE && Math.abs(shifts[k]) * scale <= FURTHEST_GUESS;
  if (scales.every(serves)) return { rest: { ...transform, shifts } };
  const spread = (values: Float64Array): Float64Array => scatter(values, kept, new Float64Array(guess.shifts.length));
  return {
    rest: { ...transform, shifts: shifts.fill(0), scales: scales.map(() => 1) },
    again: { shifts: spread(transform.shifts), scales: spread(scales) },
  };
}
