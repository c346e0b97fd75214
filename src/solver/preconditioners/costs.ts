// What the solver's operations cost, in units of one dense entry of a pass over the matrix. The ratios were measured on
// `wasm`. Every backend uses them, but for the sample of hessian.ts; they only have to be right within a half.
import { isDense, type Shape } from "../shape.ts";

/** The cost of one multiplication and addition of each kind. */
export const COST = {
  /** In a Gram matrix's tiles, and in a Cholesky factor's. */
  gram: 1 / 25,
  cholesky: 1 / 6,
  /** With a dense row that is already in the cache. */
  cached: 1 / 4,
  sparse: 4,
  /** In a step that reads the float32 copy. */
  single: 0.55,
  /** For a row of a coded block: a look-up and a sum into a bin. */
  lookup: 3,
  /** In TypeScript. */
  host: 3,
  /** Packing one entry for the tiles, and copying one of a triangle out and in. */
  pack: 2,
  copy: 15,
} as const;

/**
 * The cost of the exponential and related work for each row, and of a step's two dozen vector operations for each
 * parameter.
 */
const ROW_COST = 10;
const PARAMETER_COST = 40;

export function productCost({ rows, entries, outputs, isSparse, lookups }: Shape): number {
  return outputs * (entries * (isSparse ? COST.sparse : 1) + COST.lookup * lookups * rows);
}

/** The cost of one step, without its preconditioner. */
export function passCost(shape: Shape): number {
  const products = productCost(shape) * (shape.hasEstimates && isDense(shape) ? COST.single : 1);
  return products + shape.outputs * (ROW_COST * shape.rows + PARAMETER_COST * shape.columns);
}

/** What every build begins with: the loss, each row's curvature, and a sample. */
export const reviewCost = ({ rows, outputs }: Shape): number => 3 * ROW_COST * rows * outputs;

/** One row's share of one Gram matrix. */
export function gramRowCost({ rows, entries, isSparse, lookups }: Shape): number {
  const length = entries / rows;
  const plain = isSparse ? (COST.sparse * length ** 2) / 2 : COST.pack * length + (COST.gram * length ** 2) / 2;
  return ROW_COST + plain + COST.host * lookups * (length + lookups);
}

export const factorCost = (size: number): number => (COST.cholesky * size ** 3) / 6 + (COST.copy * size ** 2) / 2;

/** A step reads a factor twice. */
export const solveCost = (size: number): number => size ** 2;
