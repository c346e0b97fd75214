import type { SparseMatrix } from "../linalg/matrix.ts";

export type StoredSparse = Omit<SparseMatrix, "columnIndex"> & { readonly columnIndex: Int32Array | Uint16Array };

/** A backend's own float64 copy of a design. */
export type StoredMatrix =
  | { readonly kind: "dense"; readonly rows: number; readonly columns: number; readonly values: Float64Array }
  | StoredSparse;
