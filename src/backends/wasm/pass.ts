import { atOnce, type Task } from "../../linalg/task.ts";
import { align, roundUp } from "./allocator.ts";
import type { Arena } from "./arena.ts";
import { amend, type Kernel, type PassFields, passJob } from "./jobs.ts";
import type { RowWindow } from "./window.ts";

/** A chunk should be worth handing to another thread: about 40 µs, counted in dense multiplications. */
export const CHUNK_WORK = 200_000;
/** A thread does about this much between two pauses of a long task: some 20 ms. */
export const PART_WORK = 500 * CHUNK_WORK;
const MAX_CHUNKS = 16;
/** Clearing a number of a chunk's result and adding it up should be small beside this much work. */
const WORK_PER_RESULT = 16;

/** Into how many chunks to split `work`, when each has a result of `resultLength` numbers to clear and add up. */
export function chunkCount(work: number, resultLength: number): number {
  const worthwhile = Math.min(work / CHUNK_WORK, work / (WORK_PER_RESULT * resultLength), MAX_CHUNKS);
  return 2 ** Math.max(0, Math.floor(Math.log2(worthwhile)));
}

export type PassPlan = PassFields & {
  rows: number;
  chunks: number;
  resultLength?: number;
  scratchLength?: number;
  /** Present if the rows are not in the heap. It then splits the pass in its own way. */
  window?: RowWindow;
};

/** Runs a kernel over rows, and returns the address of the result. The chunks' shares are added in order. */
export type Pass = () => number;

/** It pauses after each filling of a window, once `onRows` has been told which rows those were. */
export type PassInParts = (onRows?: (first: number, end: number) => void) => Task<number>;

export function preparePassInParts(arena: Arena, kernel: Kernel, plan: PassPlan): PassInParts {
  const { rows, window, resultLength = 0, scratchLength = 0 } = plan;
  const { chunks } = window?.fields ?? plan;
  const [resultBytes, scratchBytes] = [align(8 * resultLength), align(8 * scratchLength)];
  const workspaceBytes = resultBytes + scratchBytes + (window?.blockBytes ?? 0);
  const shares = { workspace: arena.own(chunks * workspaceBytes), workspaceBytes, resultBytes, scratchBytes };
  const job = passJob(kernel, { endRow: rows, chunkRows: roundUp(rows / chunks, 8) });
  for (const fields of [plan, shares, window?.fields ?? {}]) amend(job, fields);
  const adders = chunkCount(WORK_PER_RESULT * chunks * resultLength, 0);
  const addition = amend(passJob("add-shares", shares), { chunks: adders, outputs: chunks });
  return function* (onRows) {
    if (window) yield* window.sweep(job, onRows);
    else arena.heap.run(job);
    if (chunks > 1 && resultLength > 0) arena.heap.run(addition);
    return shares.workspace;
  };
}

export function preparePass(arena: Arena, kernel: Kernel, plan: PassPlan): Pass {
  const pass = preparePassInParts(arena, kernel, plan);
  return () => atOnce(pass());
}
