// The loss's Hessian, from a backend's Gram kernel.
import type { Problem } from "../backends/backend.ts";
import { allRows, type RowSample, sampleRows } from "./sample.ts";
import type { Training } from "./training.ts";

/** The most parameters in one factored block. Past it, a Cholesky factor costs more than the steps that it saves. */
export const MAX_BLOCK_SIZE = 1024;
/** The whole Hessian needs a Gram matrix for each pair of classes. */
export const MAX_COUPLED_CLASSES = 32;
/** The most numbers in all blocks together. */
const MAX_BLOCK_VALUES = 16_000_000;

/** The whole Hessian; one block for each class; or its diagonal, estimated once. */
export type MetricShape = "whole" | "per-class" | "diagonal";

export function metricShape({ design: { columns }, outputs }: Problem): MetricShape {
  if (columns * outputs <= MAX_BLOCK_SIZE && outputs <= MAX_COUPLED_CLASSES) return "whole";
  return columns <= MAX_BLOCK_SIZE && outputs * columns ** 2 <= MAX_BLOCK_VALUES ? "per-class" : "diagonal";
}

/** What the Gram matrices of all rows cost, in passes over the matrix. It is a rough count of vector operations. */
function gramCost({ design, outputs }: Problem): number {
  const rowLength = design.kind === "dense" ? design.columns / 12 : design.entries / design.rows / 2;
  return (1 + rowLength) * Math.max(1, (outputs - 1) / 2);
}

/** How many rows a Hessian is built from. `effort` 1 gives what costs about a pass, within what is of use. */
export function sampleSize(problem: Problem, effort: number): number {
  const { rows, columns } = problem.design;
  const size =
    effort *
    Math.min(Math.max(rows / gramCost(problem), 8 * columns * problem.outputs, 400), 100 * columns * problem.outputs);
  return size > rows * 0.75 ? rows : size;
}

/** What a new metric costs, in passes: the loss, the sample's Gram matrices and the factorisation. */
export function rebuildCost(problem: Problem, effort: number): number {
  const { design, outputs } = problem;
  const entries = design.kind === "dense" ? design.rows * design.columns : 4 * design.entries;
  const factorisation = (design.columns * outputs) ** 3 / 4 / (entries * outputs);
  return 1 + (gramCost(problem) * sampleSize(problem, effort)) / design.rows + factorisation;
}

/**
 * Rows for a rough Hessian. A row's importance is its share of the Hessian's trace. Columns are standardised, so a row
 * that holds a rare feature is long, and is kept.
 */
export function curvatureSample(training: Training, probabilities: Float64Array, effort: number): RowSample {
  const { problem, rowSquares } = training;
  const { rows, columns } = problem.design;
  const size = sampleSize(problem, effort);
  if (size === rows) return allRows(rows);

  const { weights } = problem;
  const importance = training.importance.fill(0);
  for (let start = 0; start < probabilities.length; start += rows) {
    for (let i = 0; i < rows; i++) {
      const p = probabilities[start + i];
      importance[i] += weights[i] * p * (1 - p) * (rowSquares[i] + columns);
    }
  }
  return sampleRows(importance, size);
}

/** Lower triangles: one of all parameters, or one for each class. */
export async function hessianBlocks(
  training: Training,
  probabilities: Float64Array,
  sample: RowSample,
  exact = false,
): Promise<Float64Array[]> {
  const { design, outputs } = training.problem;
  const isCoupled = outputs > 1 && metricShape(training.problem) === "whole";
  const pairs: Pair[] = [];
  for (let c = 0; c < outputs; c++) {
    if (isCoupled) for (let k = 0; k < c; k++) pairs.push([c, k]);
    else pairs.push([c, c]);
  }

  const grams: Float64Array[] = [];
  // Many classes make many pairs, whose weights would not all fit in memory at once.
  const batch = Math.ceil(MAX_BLOCK_VALUES / 16 / (sample.rows.length + design.columns ** 2));
  for (let first = 0; first < pairs.length; first += batch) {
    const weights = pairs
      .slice(first, first + batch)
      .map((pair) => pairWeights(training.problem, probabilities, sample, pair));
    for (const gram of await training.loaded.gram({ rows: sample.rows, weights, exact })) {
      grams.push(training.centring.gram(gram));
    }
  }
  if (!isCoupled) return grams;

  const whole = new Float64Array((outputs * design.columns) ** 2);
  for (const [index, pair] of pairs.entries()) addPair(whole, design.columns, outputs, pair, grams[index]);
  return [whole];
}

type Pair = [number, number];

/** w·p_c·p_k for two classes, and w·p_c·(1 − p_c) for one. */
function pairWeights(
  { weights }: Problem,
  probabilities: Float64Array,
  { rows, multipliers }: RowSample,
  [c, k]: Pair,
): Float64Array {
  const first = probabilities.subarray(c * weights.length);
  const second = probabilities.subarray(k * weights.length);
  const set = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    const i = rows[at];
    set[at] = multipliers[at] * weights[i] * first[i] * (c === k ? 1 - second[i] : second[i]);
  }
  return set;
}

/** Softmax's Hessian is a sum over pairs of classes, each of which curves the difference of the two. */
function addPair(whole: Float64Array, columns: number, outputs: number, [c, k]: Pair, gram: Float64Array): void {
  const size = outputs * columns;
  const corner = (row: number, column: number): number => row * columns * size + column * columns;
  const [cc, kk, ck] = [corner(c, c), corner(k, k), corner(c, k)];
  for (let i = 0; i < columns; i++) {
    for (let j = 0; j <= i; j++) {
      const value = gram[i * columns + j];
      whole[cc + i * size + j] += value;
      whole[kk + i * size + j] += value;
      whole[ck + i * size + j] = -value;
      whole[ck + j * size + i] = -value;
    }
  }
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
    for (let a = j; a < size; a += columns) {
      for (let b = j; b <= a; b += columns) whole[a * size + b] += trace / outputs ** 2;
    }
  }
}
