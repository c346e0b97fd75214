import type { Design, SparseDesign } from "../backends/backend.ts";
import { blockReader, type DenseMatrix, type Matrix, rowsPerBlock, type SparseMatrix } from "../linalg/matrix.ts";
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
  sparseMeans?: Float64Array;
}

interface Transform extends DesignChoices {
  shifts: Float64Array;
  scales: Float64Array;
}

export function standardize(matrix: Matrix, moments: Moments, choices: DesignChoices): Standardized {
  const { kept, centre } = choices;
  const { means, deviations, full } = moments;
  const shifts = new Float64Array(kept.length);
  const scales = new Float64Array(kept.length);
  const sparseMeans = new Float64Array(kept.length);
  kept.forEach((j, k) => {
    scales[k] = 1 / (deviations[j] || Math.abs(means[j]));
    if (centre && full[j]) shifts[k] = means[j];
    else if (centre) sparseMeans[k] = means[j] * scales[k];
  });
  const transform = { ...choices, shifts, scales };
  if (matrix.kind === "dense") return { design: denseDesign(matrix, transform), scales };
  return { design: sparseDesign(matrix, transform), scales, sparseMeans: centre ? sparseMeans : undefined };
}

function denseDesign(matrix: DenseMatrix, transform: Transform): DenseMatrix {
  const read = blockReader(matrix);
  const height = rowsPerBlock(matrix.columns);
  return {
    kind: "dense",
    rows: matrix.rows,
    columns: transform.kept.length + Number(transform.intercept),
    readRows(first, count, out) {
      for (let done = 0; done < count; done += height) {
        const rows = Math.min(height, count - done);
        const block = read(first + done, rows);
        transformBlock(block, matrix.columns, rows, transform, out.subarray(done * this.columns));
      }
    },
  };
}

function transformBlock(
  block: Float64Array,
  columns: number,
  rows: number,
  { kept, shifts, scales, intercept }: Transform,
  out: Float64Array,
): void {
  const width = kept.length;
  const outWidth = width + Number(intercept);
  // Two rows share each column's loads. An odd last row is simply done twice.
  for (let i = 0; i < rows; i += 2) {
    const next = Math.min(i + 1, rows - 1);
    const from = i * columns;
    const fromNext = next * columns;
    const to = i * outWidth;
    const toNext = next * outWidth;
    for (let k = 0; k < width; k++) {
      const j = kept[k];
      const shift = shifts[k];
      const scale = scales[k];
      const value = (block[(from + j) | 0] - shift) * scale;
      const valueNext = (block[(fromNext + j) | 0] - shift) * scale;
      out[(to + k) | 0] = value;
      out[(toNext + k) | 0] = valueNext;
    }
    if (intercept) out[to + width] = out[toNext + width] = 1;
  }
}

function sparseDesign(matrix: SparseMatrix, { kept, shifts, scales, intercept }: Transform): SparseDesign {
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
        for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
          const k = position[columnIndex[e]];
          if (k < 0) continue;
          const value = (values[e] - shifts[k]) * scales[k];
          outIndex[at] = k;
          outValues[at++] = value;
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
