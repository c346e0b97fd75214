// The host's side of assembly/panels.ts and assembly/tiles.ts.
import type { Task } from "../../linalg/task.ts";
import { roundUp } from "./allocator.ts";
import type { Heap } from "./heap.ts";
import { amend, type Kernel, type SquareFields, squareJob } from "./jobs.ts";
import { CHUNK_WORK, PART_WORK } from "./pass.ts";

export const STEP_BYTES = 32;
/** A strip's own panels should stay in the first-level cache while the others stream past. */
const WIDEST_STRIP = 32;
/**
 * There are enough strips for the threads to end at about the same time, though the strips of a triangle are unequal.
 */
const WANTED_STRIPS = 16;

/** The bytes of one block of terms: two numbers for each row of the square, and the panels. */
export function blockBytes(size: number, steps: number, exact: boolean): number {
  const padded = roundUp(size, 8);
  return 16 * padded + (padded / (exact ? 4 : 8)) * steps * STEP_BYTES;
}

/** Runs a kernel that takes the job's rows a strip at a time. `work` is in dense multiplications. */
export function* runStrips(heap: Heap, kernel: Kernel, job: SquareFields & { size: number }, work: number): Task<void> {
  const { size } = job;
  const strip = roundUp(work < 2 * CHUNK_WORK ? size : Math.min(WIDEST_STRIP, size / WANTED_STRIPS), 8);
  const strips = Math.ceil(size / strip);
  const together = Math.max(heap.threads, Math.ceil((strips * heap.threads * PART_WORK) / (work + 1)));
  const encoded = squareJob(kernel, job);
  for (let stripsDone = 0; stripsDone < strips; stripsDone += together) {
    heap.run(amend(encoded, { strip, stripsDone, chunks: Math.min(together, strips - stripsDone) }));
    yield;
  }
}
