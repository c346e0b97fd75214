import type { DenseMatrix, SparseMatrix } from "../linalg/matrix.ts";

export type SparseArrays = Pick<SparseMatrix, "rowStart" | "columnIndex" | "values">;

/** Sparse rows that write themselves into a backend's own memory, which saves a copy. */
export interface SparseDesign {
  readonly kind: "sparse";
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
  write(out: Omit<SparseArrays, "columnIndex"> & { columnIndex: Int32Array | Uint16Array }): void;
}

/** The matrix A. Its columns are already scaled, and an intercept is a column of ones like any other. */
export type Design = DenseMatrix | SparseDesign;

export function sparseArrays(design: SparseDesign): SparseArrays {
  const arrays = {
    rowStart: new Int32Array(design.rows + 1),
    columnIndex: new Int32Array(design.entries),
    values: new Float64Array(design.entries),
  };
  design.write(arrays);
  return arrays;
}
