import { platform } from "../platform.ts";

/** Dense rows, read a block at a time, so that no layer between a table and a backend needs a copy of the whole. */
export interface DenseMatrix {
  readonly kind: "dense";
  readonly rows: number;
  readonly columns: number;
  /** Writes `count` rows, from row `first` on, to the start of `out`, row after row. */
  readRows(first: number, count: number, out: Float64Array): void;
  /** All rows, if they already lie one after another in float64. */
  readonly values?: Float64Array;
  /** Does what `readRows` does, for a matrix whose numbers are all float32. It need not check them. */
  readSingles?(first: number, count: number, out: Float32Array): void;
}

/** Compressed sparse rows. Within a row the column indices ascend and do not repeat. */
export interface SparseMatrix {
  readonly kind: "sparse";
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly columnIndex: Int32Array;
  readonly values: Float64Array;
}

export type Matrix = DenseMatrix | SparseMatrix;

/** Numbers in a block: few enough to stay in the cache between being written and being read. */
const BLOCK_VALUES = 16_384;

export function rowsPerBlock(columns: number): number {
  return Math.max(1, Math.floor(BLOCK_VALUES / Math.max(1, columns)));
}

/** Reads up to `rowsPerBlock` rows at a time. A block must not be changed, and lasts until the next read. */
export function blockReader(matrix: DenseMatrix): (first: number, count: number) => Float64Array {
  const { values, columns } = matrix;
  if (values) return (first, count) => values.subarray(first * columns, (first + count) * columns);
  const block = new Float64Array(Math.min(matrix.rows, rowsPerBlock(columns)) * columns);
  return (first, count) => {
    matrix.readRows(first, count, block);
    return block;
  };
}

/** Visits all rows in order. */
export function forEachBlock(
  matrix: DenseMatrix,
  visit: (block: Float64Array, first: number, count: number) => void,
): void {
  const read = blockReader(matrix);
  const height = rowsPerBlock(matrix.columns);
  for (let first = 0; first < matrix.rows; first += height) {
    const count = Math.min(height, matrix.rows - first);
    visit(read(first, count), first, count);
  }
}

/** A view of row-major values. */
export function denseMatrix(rows: number, columns: number, values: Float64Array | Float32Array): DenseMatrix {
  const readRows = (first: number, count: number, out: Float64Array | Float32Array): void => {
    const some = values.subarray(first * columns, (first + count) * columns);
    // Callers may hand in any typed array, which `set` converts.
    if (platform.copy && some.length > BLOCK_VALUES / 4 && some.constructor === out.constructor)
      platform.copy(out, some);
    else out.set(some);
  };
  return {
    kind: "dense",
    rows,
    columns,
    readRows,
    values: values instanceof Float64Array ? values : undefined,
    readSingles: values instanceof Float32Array ? readRows : undefined,
  };
}

/** A view of some rows. */
export function pickRows(matrix: DenseMatrix, rows: Int32Array): DenseMatrix {
  const { columns, readRows, readSingles } = matrix;
  const byRuns =
    <Out extends Float64Array | Float32Array>(read: (first: number, count: number, out: Out) => void) =>
    (first: number, count: number, out: Out): void => {
      for (let start = first, end = first + 1; start < first + count; start = end++) {
        while (end < first + count && rows[end] === rows[end - 1] + 1) end++;
        read(rows[start], end - start, out.subarray((start - first) * columns) as Out);
      }
    };
  return {
    kind: "dense",
    rows: rows.length,
    columns,
    readRows: byRuns(readRows),
    readSingles: readSingles && byRuns(readSingles),
  };
}
