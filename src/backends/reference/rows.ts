import { denseMatrix } from "../../linalg/matrix.ts";
import { type Design, type StoredMatrix, sparseArrays } from "../design.ts";

/** The matrix, one row aᵢ at a time, whether it is dense or sparse. */
export interface Rows {
  readonly stored: StoredMatrix;
  /** aᵢᵀx, where x starts at `offset`. */
  dot(i: number, x: Float64Array, offset: number): number;
  /** out += factor·aᵢ, where out starts at `offset`. */
  addTo(i: number, factor: number, out: Float64Array, offset: number): void;
  forEachEntry(i: number, visit: (column: number, value: number) => void): void;
}

export function loadRows(design: Design): Rows {
  const { rows, columns } = design;
  if (design.kind === "sparse") {
    const { rowStart, columnIndex, values } = sparseArrays(design);
    return {
      stored: { kind: "sparse", rows, columns, rowStart, columnIndex, values },
      dot(i, x, offset) {
        let sum = 0;
        for (let e = rowStart[i]; e < rowStart[i + 1]; e++) sum += values[e] * x[offset + columnIndex[e]];
        return sum;
      },
      addTo(i, factor, out, offset) {
        for (let e = rowStart[i]; e < rowStart[i + 1]; e++) out[offset + columnIndex[e]] += factor * values[e];
      },
      forEachEntry(i, visit) {
        for (let e = rowStart[i]; e < rowStart[i + 1]; e++) visit(columnIndex[e], values[e]);
      },
    };
  }
  const values = new Float64Array(rows * columns);
  design.readRows(0, rows, values);
  return {
    stored: denseMatrix(rows, columns, values),
    dot(i, x, offset) {
      let sum = 0;
      for (let j = 0; j < columns; j++) sum += values[i * columns + j] * x[offset + j];
      return sum;
    },
    addTo(i, factor, out, offset) {
      for (let j = 0; j < columns; j++) out[offset + j] += factor * values[i * columns + j];
    },
    forEachEntry(i, visit) {
      for (let j = 0; j < columns; j++) visit(j, values[i * columns + j]);
    },
  };
}
