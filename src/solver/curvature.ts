// The loss's Hessian, from a backend's Gram kernel.
import { allRows, type RowSample, sampleRows } from "./sample.ts";
import type { Training } from "./training.ts";

/** The most parameters in one factored block. Past it, a Cholesky factor costs more than the steps that it saves. */
export const MAX_BLOCK_SIZE = 1024;
/** The most numbers in all blocks together. */
const MAX_BLOCK_VALUES = 16_000_000;

/** The whole Hessian; one block for each class; or its diagonal, estimated once. */
export type MetricShape = "whole" | "per-class" | "diagonal";

export function metricShape(columns: number, outputs: number): MetricShape {
  if (columns * outputs <= MAX_BLOCK_SIZE) return "whole";
  return columns <= MAX_BLOCK_SIZE && outputs * columns ** 2 <= MAX_BLOCK_VALUES ? "per-class" : "diagonal";
}

/**
 * Rows for a rough Hessian. A row's importance is its share of the Hessian's trace. Columns are standardised, so a row
 * that holds a rare feature is long, and is kept. `effort` multiplies the sample's size.
 */
export function curvatureSample(training: Training, probabilities: Float64Array, effort: number): RowSample {
  const { design, weights, outputs } = training.problem;
  const { rows, columns } = design;
  const rowLength = design.kind === "dense" ? columns / 4 : design.entries / rows;
  // The rows whose Gram matrix costs about as much as two passes, within what is useful for this many columns.
  const affordable = (6 * rows) / (rowLength * outputs);
  const size = effort * Math.min(Math.max(affordable, 12 * columns, 500), 200 * columns);
  if (size > rows || rows * columns * rowLength * outputs < 3e7) return allRows(rows);

  const { rowSquares } = training;
  const importance = new Float64Array(rows);
  for (let c = 0; c < outputs; c++) {
    for (let i = 0; i < rows; i++) {
      const p = probabilities[c * rows + i];
      importance[i] += weights[i] * p * (1 - p) * (rowSquares[i] + columns);
    }
  }
  return sampleRows(importance, size);
}

/** Lower triangles: one of all parameters, or one for each class. The block of classes c and k weighs a row by w·p_c·([c = k] − p_k). */
export async function hessianBlocks(
  training: Training,
  probabilities: Float64Array,
  { rows, multipliers }: RowSample,
  exact = false,
): Promise<Float64Array[]> {
  const { design, weights, outputs } = training.problem;
  const { columns } = design;
  const isWhole = metricShape(columns, outputs) === "whole";
  const pairs: [number, number][] = [];
  for (let c = 0; c < outputs; c++) for (let k = isWhole ? 0 : c; k <= c; k++) pairs.push([c, k]);

  const pairWeights = ([c, k]: [number, number]): Float64Array => {
    const set = new Float64Array(rows.length);
    const same = Number(c === k);
    for (let at = 0; at < rows.length; at++) {
      const i = rows[at];
      const p = probabilities[c * design.rows + i];
      set[at] = multipliers[at] * weights[i] * p * (same - probabilities[k * design.rows + i]);
    }
    return set;
  };
  const grams: Float64Array[] = [];
  // Many classes make many pairs, whose weights would not all fit in memory at once.
  const batch = Math.ceil(MAX_BLOCK_VALUES / 16 / (rows.length + columns ** 2));
  for (let first = 0; first < pairs.length; first += batch) {
    const request = { rows, weights: pairs.slice(first, first + batch).map(pairWeights), exact };
    for (const gram of await training.loaded.gram(request)) grams.push(training.centring.gram(gram));
  }
  if (!isWhole || outputs === 1) return grams;

  const size = outputs * columns;
  const whole = new Float64Array(size * size);
  pairs.forEach(([c, k], pair) => {
    for (let i = 0; i < columns; i++) {
      for (let j = 0; j < columns; j++) {
        whole[(c * columns + i) * size + k * columns + j] = grams[pair][Math.max(i, j) * columns + Math.min(i, j)];
      }
    }
  });
  return [whole];
}

/**
 * Adding one amount to a column's coefficient in every class changes no probability, so a softmax Hessian is flat that
 * way. This gives it a typical curvature there, for the columns from `firstColumn` on.
 */
export function stiffenClassShifts(whole: Float64Array, columns: number, outputs: number, firstColumn: number): void {
  const size = outputs * columns;
  for (let j = firstColumn; j < columns; j++) {
    let trace = 0;
    for (let a = j; a < size; a += columns) trace += whole[a * size + a];
    for (let a = j; a < size; a += columns)
      for (let b = j; b <= a; b += columns) whole[a * size + b] += trace / outputs ** 2;
  }
}
