import { type IndexedMatrix, selectColumns } from "../linalg/blocks.ts";
import { type DenseMatrix, pickRows, type SparseMatrix } from "../linalg/matrix.ts";
import { moveColumns, placesAmong, selectSparseRows } from "../linalg/sparse.ts";

export type StoredSparse = Omit<SparseMatrix, "columnIndex"> & { readonly columnIndex: Int32Array | Uint16Array };

/** A design as a backend holds it. Dense rows have `values` only if it has a float64 copy of them. */
export type StoredMatrix = DenseMatrix | StoredSparse;

export const entriesOf = (matrix: StoredMatrix): number =>
  matrix.kind === "dense" ? matrix.rows * matrix.columns : matrix.values.length;

/** Sparse rows that write themselves into a backend's own memory, which saves a copy. */
export interface SparseDesign {
  readonly kind: "sparse";
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
  write(out: Pick<StoredSparse, "rowStart" | "columnIndex" | "values">): void;
}

/** The matrix A. Its columns are already scaled, and an intercept is a column of ones like any other. */
export type Design = DenseMatrix | SparseDesign;

/** One column for each code. A row has its multiplier, which is at most 1 in size, in the column of its code. */
export type Lookup = Omit<IndexedMatrix, "table">;

/** The length of a vector that has the entries of a design's columns, and then those of each lookup's. */
export const widthWith = (columns: number, lookups: readonly Lookup[] = []): number =>
  lookups.reduce((sum, lookup) => sum + lookup.columns, columns);

export function sparseArrays(design: SparseDesign): Pick<SparseMatrix, "rowStart" | "columnIndex" | "values"> {
  const arrays = {
    rowStart: new Int32Array(design.rows + 1),
    columnIndex: new Int32Array(design.entries),
    values: new Float64Array(design.entries),
  };
  design.write(arrays);
  return arrays;
}

/** The rows from `first` up to `end`. */
export function sparseDesign(view: () => StoredSparse, first = 0, end = view().rows): SparseDesign {
  const [from, to] = [view().rowStart[first], view().rowStart[end]];
  return {
    kind: "sparse",
    rows: end - first,
    columns: view().columns,
    entries: to - from,
    write(out) {
      const { rowStart, columnIndex, values } = view();
      for (let i = first; i <= end; i++) out.rowStart[i - first] = rowStart[i] - from;
      out.columnIndex.set(columnIndex.subarray(from, to));
      out.values.set(values.subarray(from, to));
    },
  };
}

/** Some columns of a backend's copy, ascending. */
export function selectedDesign(view: () => StoredMatrix, columns: Int32Array): Design {
  const matrix = view();
  if (matrix.kind === "sparse") {
    const places = placesAmong(columns, matrix.columns);
    const copy = moveColumns(matrix as SparseMatrix, columns.length, (column) => places[column]);
    return sparseDesign(() => copy);
  }
  // The copy's own memory may move the matrix, so each read takes a new view.
  const readRows = (first: number, count: number, out: Float64Array): void =>
    (selectColumns(view() as DenseMatrix, columns) as DenseMatrix).readRows(first, count, out);
  return { kind: "dense", rows: matrix.rows, columns: columns.length, readRows };
}

/** Some rows of a backend's copy. */
export function rowsDesign(view: () => StoredMatrix, rows: Int32Array): Design {
  const matrix = view();
  if (matrix.kind === "dense") return pickRows(matrix, rows);
  const copy = selectSparseRows(matrix as SparseMatrix, rows);
  return sparseDesign(() => copy);
}
