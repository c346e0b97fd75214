import { type AdgdError, refusal } from "../errors.ts";
import { type DenseMatrix, denseMatrix, type Matrix, type SparseMatrix } from "../linalg/matrix.ts";
import { canonicalRows } from "../linalg/sparse.ts";
import { counted, describe } from "../wording.ts";
import { limit, pastLimit } from "./limits.ts";

export type Numbers = ArrayLike<number> | ArrayLike<bigint>;

/** Row-major values. */
export interface DenseInput {
  readonly rows: number;
  readonly columns: number;
  readonly values: Numbers;
}

/** Compressed sparse rows. A row's indices may come in any order, and the values of a repeated index add up. */
export interface SparseInput extends DenseInput {
  readonly rowStart: ArrayLike<number>;
  readonly columnIndex: ArrayLike<number>;
}

export type MatrixInput = readonly ArrayLike<number | bigint>[] | DenseInput | SparseInput;

const invalid = (message: string): AdgdError => refusal("invalid-data", message);

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** 64-bit integers, as Arrow and numpy hand them over, become numbers. Any other list stays as it is. */
export function withoutBigInts<T>(list: ArrayLike<T>): ArrayLike<Exclude<T, bigint> | number> {
  if (list instanceof BigInt64Array || list instanceof BigUint64Array) return Float64Array.from(list, Number);
  if (!Array.isArray(list) || !list.some((value) => typeof value === "bigint")) return list as ArrayLike<number>;
  return list.map((value) => (typeof value === "bigint" ? Number(value) : value));
}

export function notFinite(value: unknown, row: number, column: number): AdgdError {
  const found = `X at row ${row}, column ${column} is ${describe(value)}`;
  return refusal("bad-cell", `${found}. It must be a finite number.`, { row });
}

function fromBigInt(value: unknown, row: number, column: number): number {
  if (typeof value === "bigint" && Number.isFinite(Number(value))) return Number(value);
  throw notFinite(value, row, column);
}

function nestedMatrix(X: readonly unknown[]): DenseMatrix {
  const rows = X as readonly ArrayLike<number>[];
  const columns = isList(X[0]) ? X[0].length : 0;
  for (let i = 0; i < X.length; i++) {
    const row = X[i];
    if (!isList(row)) throw invalid(`X at row ${i} is ${describe(row)}. Each row must be an array of numbers.`);
    if (row.length !== columns) {
      const found = `X at row ${i} has ${counted(row.length, "column")}, but row 0 has ${columns}`;
      throw invalid(`${found}: column ${Math.min(columns, row.length)} is not in both.`);
    }
  }
  // Checking while copying costs almost nothing, where a pass of its own would read all of X once more.
  const readRows = (first: number, count: number, out: Float64Array): void => {
    for (let i = 0; i < count; i++) {
      const row = rows[first + i];
      for (let j = 0, at = i * columns; j < columns; j++, at++) {
        const value = row[j];
        out[at] = Number.isFinite(value) ? value : fromBigInt(value, first + i, j);
      }
    }
  };
  const readSingles = (first: number, count: number, out: Float32Array): void => {
    for (let i = 0; i < count; i++) out.set(rows[first + i], i * columns);
  };
  const isSingle = X.every((row) => row instanceof Float32Array);
  return { kind: "dense", rows: X.length, columns, readRows, readSingles: isSingle ? readSingles : undefined };
}

/** Returns a typed array as it is. A plain array is checked, because copying would turn `null` into 0. */
function typedValues(values: Numbers, fail: (index: number) => Error): Float64Array {
  const list = withoutBigInts<number | bigint>(values);
  if (!Array.isArray(list)) return list as Float64Array;
  const bad = list.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw fail(bad);
  return Float64Array.from(list);
}

function flatMatrix({ rows, columns, values }: DenseInput): DenseMatrix {
  if (values.length !== rows * columns) {
    throw invalid(
      `X.values has ${values.length} numbers, but ${rows} rows × ${columns} columns need ${rows * columns}.`,
    );
  }
  const typed = typedValues(values, (k) => notFinite(values[k], Math.floor(k / columns), k % columns));
  return denseMatrix(rows, columns, typed);
}

/** Checks the structure, and says whether the indices of every row ascend. */
function checkSparse({ rows, columns, values, rowStart, columnIndex }: SparseInput): boolean {
  if (rowStart.length !== rows + 1 || rowStart[0] !== 0 || rowStart[rows] !== values.length) {
    throw invalid(`X.rowStart must have ${rows + 1} entries, from 0 to ${values.length}, the length of X.values.`);
  }
  if (columnIndex.length !== values.length) {
    throw invalid(`X.columnIndex has ${columnIndex.length} entries, but X.values has ${values.length}.`);
  }
  let ascending = true;
  for (let row = 0; row < rows; row++) {
    const end = rowStart[row + 1];
    if (!Number.isInteger(end) || end < rowStart[row] || end > values.length) {
      throw invalid(`X.rowStart ends row ${row} at ${describe(end)}. It must ascend in whole numbers.`);
    }
    for (let k = rowStart[row], previous = -1; k < end; k++) {
      const column = columnIndex[k];
      if (!Number.isInteger(column) || column < 0 || column >= columns) {
        throw invalid(`X at row ${row} names column ${describe(column)}, but its columns are 0 to ${columns - 1}.`);
      }
      if (column <= previous) ascending = false;
      previous = column;
    }
  }
  return ascending;
}

function sparseMatrix(X: SparseInput): SparseMatrix {
  if (!isList(X.rowStart) || !isList(X.columnIndex)) {
    throw invalid("A sparse X needs both rowStart and columnIndex, as arrays.");
  }
  const [starts, indices] = [withoutBigInts(X.rowStart), withoutBigInts(X.columnIndex)];
  const ascending = checkSparse({ ...X, rowStart: starts, columnIndex: indices });
  const rowOf = (k: number): number => Array.from(starts).findIndex((start) => start > k) - 1;
  const values = typedValues(X.values, (k) => notFinite(X.values[k], rowOf(k), indices[k]));
  const int32 = (list: ArrayLike<number>): Int32Array =>
    ascending && list instanceof Int32Array ? list : new Int32Array(list);
  const matrix: SparseMatrix = {
    kind: "sparse",
    rows: X.rows,
    columns: X.columns,
    rowStart: int32(starts),
    columnIndex: int32(indices),
    values: ascending && values instanceof Float64Array ? values : new Float64Array(values),
  };
  return ascending ? matrix : canonicalRows(matrix);
}

/** A view of the caller's numbers. A typed array is not searched for NaN here: whoever reads it next will see one. */
export function matrixFromInput(X: MatrixInput): Matrix {
  if (Array.isArray(X)) return nestedMatrix(X);
  const input = X as Partial<SparseInput> | null | undefined;
  if (!input || isList(input) || !isList(input.values)) {
    const forms = "an array of number arrays, an array of records, a table, an object of columns";
    throw invalid(`X must be ${forms}, or { rows, columns, values }.`);
  }
  for (const key of ["rows", "columns"] as const) {
    const size = input[key];
    if (!Number.isInteger(size) || (size as number) < 0) {
      throw invalid(`X.${key} is ${describe(size)}. It must be a whole number.`);
    }
  }
  const { columns } = input as DenseInput;
  if (columns > limit("features")) throw pastLimit("features", `X has ${counted(columns, "column")}`);
  const sparse = input.rowStart !== undefined || input.columnIndex !== undefined;
  return sparse ? sparseMatrix(input as SparseInput) : flatMatrix(input as DenseInput);
}
