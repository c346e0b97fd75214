import { roundUp } from "./allocator.ts";

/** A block of rows should fit the first-level cache. */
const BLOCK_WORK = 4000;
const MAX_BLOCK_ROWS = 256;

/** Kernels read whole vectors, so this many zeros follow a dense matrix's last row. */
export const DENSE_TAIL = 8;

/** The rows in a block, where each costs as much as this many dense entries. */
export const denseBlockRows = (rowWork: number): number =>
  Math.min(MAX_BLOCK_ROWS, roundUp(BLOCK_WORK / Math.max(1, rowWork), 8));

/** A block's float32 sums are widened when it ends, which costs about as much as two rows do. */
export const singlesBlockRows = (columns: number): number => Math.max(32, denseBlockRows(columns / 2));
