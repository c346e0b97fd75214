import { AdgdError } from "../errors.ts";
import { type DenseMatrix, forEachBlock, type Matrix, type SparseMatrix } from "../linalg/matrix.ts";

/** Weighted means and population standard deviations. A constant column's deviation is exactly 0. */
export interface Moments {
  means: Float64Array;
  deviations: Float64Array;
  /** 1 where every row stores a value, so that the column can be centred without filling anything in. */
  full: Uint8Array;
}

/** Σw·d and Σw·d² for each column, where d is a value less its column's pivot. */
interface Sums {
  pivots: Float64Array;
  first: Float64Array;
  second: Float64Array;
  full: Uint8Array;
}

/** Beyond this, a column's square or its inverse square leaves the range of float64. */
const LARGEST = 1e150;

/**
 * One pass, measured from the values of the heaviest row, so that a large offset such as a timestamp costs no digits.
 * `weights` are positive and sum to 1.
 */
export function columnMoments(matrix: Matrix, weights: Float64Array, name: (column: number) => string): Moments {
  let heaviest = 0;
  for (let i = 1; i < weights.length; i++) if (weights[i] > weights[heaviest]) heaviest = i;
  const { pivots, first, second, full } =
    matrix.kind === "dense" ? denseSums(matrix, weights, heaviest) : sparseSums(matrix, weights, heaviest);

  const means = new Float64Array(matrix.columns);
  const deviations = new Float64Array(matrix.columns);
  for (let j = 0; j < matrix.columns; j++) {
    means[j] = pivots[j] + first[j];
    deviations[j] = Math.sqrt(Math.max(0, second[j] - first[j] * first[j]));
    const tooSmall = first[j] !== 0 && deviations[j] < 1 / LARGEST;
    if (tooSmall || !(Math.abs(means[j]) + deviations[j] < LARGEST)) throw unusableColumn(matrix, j, name(j));
  }
  return { means, deviations, full };
}

function denseSums(matrix: DenseMatrix, weights: Float64Array, pivotRow: number): Sums {
  const { columns } = matrix;
  const sums = emptySums(columns);
  matrix.readRows(pivotRow, 1, sums.pivots);
  sums.full.fill(1);
  forEachBlock(matrix, (block, firstRow, count) => addBlock(sums, block, weights.subarray(firstRow, firstRow + count)));
  return sums;
}

/** Column by column, so that the sums stay in registers. The block is in the cache. */
function addBlock({ pivots, first, second }: Sums, block: Float64Array, weights: Float64Array): void {
  const columns = pivots.length;
  const rows = weights.length;
  for (let j = 0; j < columns; j++) {
    const pivot = pivots[j];
    let linear = 0;
    let square = 0;
    for (let i = 0, at = j; i < rows; i++, at += columns) {
      const d = block[at] - pivot;
      const weighted = weights[i] * d;
      linear += weighted;
      square += weighted * d;
    }
    first[j] += linear;
    second[j] += square;
  }
}

function sparseSums(matrix: SparseMatrix, weights: Float64Array, pivotRow: number): Sums {
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  const sums = emptySums(columns);
  const { pivots, first, second, full } = sums;
  const counts = new Int32Array(columns);
  for (let e = 0; e < rowStart[rows]; e++) counts[columnIndex[e]]++;
  // In any other column some row holds a 0, which serves as the pivot.
  for (let e = rowStart[pivotRow]; e < rowStart[pivotRow + 1]; e++) {
    if (counts[columnIndex[e]] < rows) continue;
    full[columnIndex[e]] = 1;
    pivots[columnIndex[e]] = values[e];
  }
  for (let i = 0; i < rows; i++) {
    const weight = weights[i];
    for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
      const j = columnIndex[e];
      const d = values[e] - pivots[j];
      first[j] += weight * d;
      second[j] += weight * d * d;
    }
  }
  return sums;
}

function emptySums(columns: number): Sums {
  const vector = (): Float64Array => new Float64Array(columns);
  return { pivots: vector(), first: vector(), second: vector(), full: new Uint8Array(columns) };
}

/** A value that is not finite spoils its column's sums, so it is looked for only then. */
function unusableColumn(matrix: Matrix, column: number, name: string): AdgdError {
  let found: { row: number; value: number } | undefined;
  const inspect = (row: number, value: number): void => {
    if (!found && !Number.isFinite(value)) found = { row, value };
  };
  if (matrix.kind === "dense") {
    forEachBlock(matrix, (block, first, count) => {
      for (let i = 0; i < count; i++) inspect(first + i, block[i * matrix.columns + column]);
    });
  } else {
    for (let i = 0; i < matrix.rows; i++) {
      for (let e = matrix.rowStart[i]; e < matrix.rowStart[i + 1]; e++) {
        if (matrix.columnIndex[e] === column) inspect(i, matrix.values[e]);
      }
    }
  }
  return new AdgdError(
    found
      ? `X has ${found.value} at row ${found.row}, column ${column} (${name}), counting from 0. Values must be finite.`
      : `The column ${name} has values outside 1e-150 to 1e150 in size. Rescale it.`,
  );
}
