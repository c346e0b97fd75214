import type { LoadedProblem } from "../backends/backend.ts";
import { entriesOf } from "../backends/design.ts";
import type { Family } from "../families/family.ts";

/** The size of a problem, which is all that decides what its products cost. */
export interface Shape {
  readonly rows: number;
  /** The number of columns, including the intercept. */
  readonly columns: number;
  readonly outputs: number;
  readonly coupling?: Family["coupling"];
  /** The values of the dense or sparse columns, and the number of blocks that are held as codes besides. */
  readonly entries: number;
  readonly isSparse: boolean;
  readonly lookups: number;
  /** Whether steps read a float32 copy of the matrix. */
  readonly hasEstimates: boolean;
  /** Whether rough Gram matrices are made on a GPU. */
  readonly onDevice?: boolean;
}

export function shapeOf(
  { view, coded, estimate }: LoadedProblem,
  columns: number,
  { outputs, coupling }: Family,
): Shape {
  const matrix = view();
  return {
    rows: matrix.rows,
    columns,
    outputs,
    coupling,
    entries: entriesOf(matrix),
    isSparse: matrix.kind === "sparse",
    hasEstimates: estimate !== undefined,
    lookups: coded?.lookups ?? 0,
  };
}

/** Whether each row shows every column. */
export const isDense = ({ isSparse, lookups }: Shape): boolean => !isSparse && lookups === 0;

/** The most rows in a factored matrix: its triangle then takes 100 MB, and a fit holds about four. */
export const MAX_BLOCK_SIZE = 5000;
/** The whole Hessian needs a Gram matrix for each pair of classes. */
export const MAX_COUPLED_CLASSES = 32;

export function hasWholeHessian({ columns, outputs }: Shape): boolean {
  return columns * outputs <= MAX_BLOCK_SIZE && outputs <= MAX_COUPLED_CLASSES;
}

/** The most rows in a factored matrix for each output, within the memory of the largest single one. */
export const largestBlock = ({ outputs }: Shape): number => Math.floor(MAX_BLOCK_SIZE / Math.sqrt(outputs));
