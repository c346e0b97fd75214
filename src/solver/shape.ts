import type { Design } from "../backends/backend.ts";

/** The size of a problem, which is all that decides what its products cost. */
export interface Shape {
  readonly rows: number;
  /** With the intercept. */
  readonly columns: number;
  readonly outputs: number;
  /** The values that are stored. */
  readonly entries: number;
  readonly isSparse: boolean;
  /** Whether rough Gram matrices are made on a GPU. */
  readonly onDevice?: boolean;
}

export function shapeOf(design: Design, outputs: number): Shape {
  const { rows, columns } = design;
  const isSparse = design.kind === "sparse";
  return { rows, columns, outputs, entries: isSparse ? design.entries : rows * columns, isSparse };
}

/** The most rows in a factored matrix: its triangle then takes 100 MB, and a fit holds about four. */
export const MAX_BLOCK_SIZE = 5000;
/** The whole Hessian needs a Gram matrix for each pair of classes. */
export const MAX_COUPLED_CLASSES = 32;

export function hasWholeHessian({ columns, outputs }: Shape): boolean {
  return columns * outputs <= MAX_BLOCK_SIZE && outputs <= MAX_COUPLED_CLASSES;
}

/** The most rows in a factored matrix for each output, within the memory of the largest single one. */
export const largestBlock = ({ outputs }: Shape): number => Math.floor(MAX_BLOCK_SIZE / Math.sqrt(outputs));
