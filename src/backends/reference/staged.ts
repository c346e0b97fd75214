// A matrix that is measured where it lies, and standardised only as a backend reads it.
import { forEachEntry } from "../../linalg/blocks.ts";
import {
  blockReader,
  type DenseMatrix,
  forEachBlock,
  type Matrix,
  rowsPerBlock,
  type SparseMatrix,
} from "../../linalg/matrix.ts";
import { columnCounts, fullColumns, placesAmong } from "../../linalg/sparse.ts";
import { maxAbs } from "../../linalg/vector.ts";
import type { Staged, Staging, Transform } from "../backend.ts";
import type { SparseDesign } from "../design.ts";

/** Sums are measured from this row, so that a large offset such as a timestamp costs no digits. */
export const heaviestRow = (weights: Float64Array): number => weights.indexOf(maxAbs(weights));

export function fullColumnsOf(matrix: Matrix): Uint8Array {
  const full = new Uint8Array(matrix.columns);
  if (matrix.kind === "dense") return full.fill(1);
  for (const j of fullColumns(matrix)) full[j] = 1;
  return full;
}

/** In a sparse column that is not `full`, some row holds a 0, which is the pivot. */
export function pivotsOf(matrix: Matrix, weights: Float64Array, full?: Uint8Array): Float64Array {
  const [pivots, row] = [new Float64Array(matrix.columns), heaviestRow(weights)];
  if (matrix.kind === "dense") {
    matrix.readRows(row, 1, pivots);
    return pivots;
  }
  const { rowStart, columnIndex, values } = matrix;
  for (let e = rowStart[row]; e < rowStart[row + 1]; e++)
    if (full?.[columnIndex[e]]) pivots[columnIndex[e]] = values[e];
  return pivots;
}

export function stageInPlace(matrix: Matrix, { weights }: Staging): Staged {
  const { columns } = matrix;
  const full = fullColumnsOf(matrix);
  return {
    full,
    sums() {
      const pivots = pivotsOf(matrix, weights, full);
      const [first, second] = [new Float64Array(columns), new Float64Array(columns)];
      // A block's sums are added to the totals when it ends, which keeps their rounding small.
      const addColumn = (j: number, values: Float64Array, firstRow: number, count: number): void => {
        let [linear, square] = [0, 0];
        for (let i = 0; i < count; i++) {
          const distance = values[i * columns + j] - pivots[j];
          linear += weights[firstRow + i] * distance;
          square += weights[firstRow + i] * distance * distance;
        }
        first[j] += linear;
        second[j] += square;
      };
      if (matrix.kind === "dense") {
        forEachBlock(matrix, (...block) => {
          for (let j = 0; j < columns; j++) addColumn(j, ...block);
        });
      } else {
        forEachEntry(matrix, (row, j, value) => {
          first[j] += weights[row] * (value - pivots[j]);
          second[j] += weights[row] * (value - pivots[j]) * (value - pivots[j]);
        });
      }
      return { pivots, first, second };
    },
    standardize: (transform) =>
      matrix.kind === "dense" ? standardizedRows(matrix, transform) : sparseRows(matrix, transform),
    dispose() {},
  };
}

export function standardizedRows(matrix: DenseMatrix, { kept, shifts, scales, intercept }: Transform): DenseMatrix {
  const read = blockReader(matrix);
  const height = rowsPerBlock(matrix.columns);
  const readRows = (first: number, count: number, out: Float64Array): void => {
    for (let i = 0, at = 0, block = out; i < count; i++) {
      if (i % height === 0) block = read(first + i, Math.min(height, count - i));
      const row = (i % height) * matrix.columns;
      for (let k = 0; k < kept.length; k++) out[at++] = (block[row + kept[k]] - shifts[k]) * scales[k];
      if (intercept) out[at++] = 1;
    }
  };
  return { kind: "dense", rows: matrix.rows, columns: kept.length + Number(intercept), readRows };
}

function sparseRows(matrix: SparseMatrix, { kept, shifts, scales, intercept }: Transform): SparseDesign {
  const { rows, rowStart, columnIndex, values } = matrix;
  const position = placesAmong(kept, matrix.columns);
  const counts = columnCounts(matrix);
  return {
    kind: "sparse",
    rows,
    columns: kept.length + Number(intercept),
    entries: kept.reduce((sum, j) => sum + counts[j], intercept ? rows : 0),
    write({ rowStart: outStart, columnIndex: outIndex, values: outValues }) {
      let at = 0;
      for (let i = 0; i < rows; i++) {
        outStart[i] = at;
        for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
          const k = position[columnIndex[e]];
          if (k < 0) continue;
          outIndex[at] = k;
          outValues[at++] = (values[e] - shifts[k]) * scales[k];
        }
        if (intercept) {
          outIndex[at] = kept.length;
          outValues[at++] = 1;
        }
      }
      outStart[rows] = at;
    },
  };
}
