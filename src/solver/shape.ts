import type { Problem } from "../backends/backend.ts";

/** The size of a problem, which is all that decides what its products cost. */
export interface Shape {
  readonly rows: number;
  /** With the intercept. */
  readonly columns: number;
  readonly outputs: number;
  /** The values that are stored. */
  readonly entries: number;
  readonly isSparse: boolean;
}

export function shapeOf({ design, family: { outputs } }: Problem): Shape {
  const { rows, columns } = design;
  const isSparse = design.kind === "sparse";
  return { rows, columns, outputs, entries: isSparse ? design.entries : rows * columns, isSparse };
}

/** The most parameters in one factored block. Past it, a Cholesky factor costs more than the steps that it saves. */
export const MAX_BLOCK_SIZE = 1024;
/** The whole Hessian needs a Gram matrix for each pair of classes. */
export const MAX_COUPLED_CLASSES = 32;

export function hasWholeHessian({ columns, outputs }: Shape): boolean {
  return columns * outputs <= MAX_BLOCK_SIZE && outputs <= MAX_COUPLED_CLASSES;
}
