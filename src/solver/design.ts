import type { Design, SparseDesign } from "../backends/backend.ts";
import { type DenseMatrix, type Matrix, rowsPerBlock, type SparseMatrix } from "../data/matrix.ts";
import type { Moments } from "./moments.ts";

export interface DesignChoices {
  /** The matrix's columns to keep, ascending. */
  kept: Int32Array;
  centre: boolean;
  /** Whether to end each row with a 1. */
  intercept: boolean;
}

/** The kept columns with unit variance. Dense columns are centred too, in float64, before any backend rounds them. */
export interface Standardized {
  design: Design;
  /** What each kept column is multiplied by. */
  scales: Float64Array;
  /** The means that sparse columns still have, since centring would fill them in. Absent when there are none. */
  offsets?: Float64Array;
  /** ‖aᵢ‖² of each row. The design fills it in as a backend reads it, which saves a pass. */
  rowSquares: Float32Array;
}

interface Transform extends DesignChoices {
  shifts: Float64Array;
  scales: Float64Array;
  rowSquares: Float32Array;
}

export function standardize(matrix: Matrix, moments: Moments, choices: DesignChoices): Standardized {
  const { kept, centre } = choices;
  const { means, deviations, full } = moments;
  const shifts = new Float64Array(kept.length);
  const scales = new Float64Array(kept.length);
  const offsets = new Float64Array(kept.length);
  kept.forEach((j, k) => {
    scales[k] = 1 / (deviations[j] || Math.abs(means[j]));
    if (centre && full[j]) shifts[k] = means[j];
    else if (centre) offsets[k] = means[j] * scales[k];
  });
  const rowSquares = new Float32Array(matrix.rows);
  const transform = { ...choices, shifts, scales, rowSquares };
  if (matrix.kind === "dense") return { design: denseDesign(matrix, transform), scales, rowSquares };
  return { design: sparseDesign(matrix, transform), scales, rowSquares, offsets: centre ? offsets : undefined };
}

function denseDesign(matrix: DenseMatrix, transform: Transform): DenseMatrix {
  let block = new Float64Array(0);
  return {
    kind: "dense",
    rows: matrix.rows,
    columns: transform.kept.length + Number(transform.intercept),
    readRows(first, count, out) {
      const height = Math.min(count, rowsPerBlock(matrix.columns));
      if (block.length < height * matrix.columns) block = new Float64Array(height * matrix.columns);
      for (let done = 0; done < count; done += height) {
        const rows = Math.min(height, count - done);
        matrix.readRows(first + done, rows, block);
        transformBlock(block, matrix.columns, first + done, rows, transform, out.subarray(done * this.columns));
      }
    },
  };
}

function transformBlock(
  block: Float64Array,
  columns: number,
  first: number,
  rows: number,
  { kept, shifts, scales, intercept, rowSquares }: Transform,
  out: Float64Array,
): void {
  const width = kept.length;
  for (let i = 0, at = 0; i < rows; i++) {
    const row = i * columns;
    let squares = 0;
    for (let k = 0; k < width; k++) {
      const value = (block[row + kept[k]] - shifts[k]) * scales[k];
      out[at++] = value;
      squares += value * value;
    }
    if (intercept) out[at++] = 1;
    rowSquares[first + i] = squares;
  }
}

function sparseDesign(matrix: SparseMatrix, { kept, shifts, scales, intercept, rowSquares }: Transform): SparseDesign {
  const { rows, rowStart, columnIndex, values } = matrix;
  const position = new Int32Array(matrix.columns).fill(-1);
  for (let k = 0; k < kept.length; k++) position[kept[k]] = k;
  let entries = rowStart[rows] + (intercept ? rows : 0);
  if (kept.length < matrix.columns)
    for (let e = 0; e < rowStart[rows]; e++) if (position[columnIndex[e]] < 0) entries--;

  return {
    kind: "sparse",
    rows,
    columns: kept.length + Number(intercept),
    entries,
    write({ rowStart: outStart, columnIndex: outIndex, values: outValues }) {
      let at = 0;
      for (let i = 0; i < rows; i++) {
        outStart[i] = at;
        let squares = 0;
        for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
          const k = position[columnIndex[e]];
          if (k < 0) continue;
          const value = (values[e] - shifts[k]) * scales[k];
          outIndex[at] = k;
          outValues[at++] = value;
          squares += value * value;
        }
        if (intercept) {
          outIndex[at] = kept.length;
          outValues[at++] = 1;
        }
        rowSquares[i] = squares;
      }
      outStart[rows] = at;
    },
  };
}
