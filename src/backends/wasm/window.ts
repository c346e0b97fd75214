// Dense rows that stay where the caller has them. A pass brings them into the heap a window at a time: the caller's
// thread fills one half while the helpers work on the other.
import type { DenseMatrix } from "../../linalg/matrix.ts";
import type { Task } from "../../linalg/task.ts";
import { align, roundUp } from "./allocator.ts";
import type { Arena } from "./arena.ts";
import { amend, type Job, type PassFields } from "./jobs.ts";
import { DENSE_TAIL, denseBlockRows } from "./sizes.ts";

/** Both halves should stay in the last-level cache. Smaller ones leave the threads waiting for each other. */
const HALF_BYTES = 2 ** 21;
const MOST_CHUNKS = 8;

export class RowWindow {
  readonly matrix: DenseMatrix;
  readonly fields: PassFields & Record<"chunks" | "chunkRows" | "blockRows" | "rawBytes", number>;
  /** The room that a chunk needs for one standardised block. */
  readonly blockBytes: number;
  /** The rows in a half. */
  readonly height: number;
  private readonly arena: Arena;
  private readonly halves: number[];

  constructor(arena: Arena, matrix: DenseMatrix) {
    const { rows, columns } = matrix;
    const rawBytes = matrix.readSingles ? 4 : 8;
    const blockRows = denseBlockRows(columns);
    const blocks = Math.ceil(Math.min(rows, HALF_BYTES / (rawBytes * columns)) / blockRows);
    const chunks = Math.max(rows > blockRows ? 2 : 1, Math.min(MOST_CHUNKS, blocks));
    const chunkRows = blockRows * Math.ceil(blocks / chunks);
    this.matrix = matrix;
    this.fields = { chunks, chunkRows, blockRows, rawBytes, rawColumns: columns };
    this.blockBytes = align(8 * (blockRows * (columns + 1) + 2 * DENSE_TAIL));
    this.height = chunks * chunkRows;
    this.arena = arena;
    this.halves = [0, 1].map(() => arena.own(rawBytes * (this.height * columns + DENSE_TAIL)));
  }

  /** Runs an encoded pass over all rows. */
  *sweep(job: Job, onRows?: (first: number, end: number) => void): Task<void> {
    const { height, halves } = this;
    const { rows } = this.matrix;
    this.fill(halves[0], 0);
    for (let firstRow = 0, turn = 0; firstRow < rows; firstRow += height, turn = 1 - turn) {
      const end = Math.min(rows, firstRow + height);
      this.arena.heap.run(amend(job, { raw: halves[turn], firstRow, endRow: roundUp(end, 8) }), () => {
        if (end < rows) this.fill(halves[1 - turn], end);
      });
      onRows?.(firstRow, end);
      yield;
    }
  }

  private fill(address: number, first: number): void {
    const { rows, columns, readRows, readSingles } = this.matrix;
    const count = Math.min(this.height, rows - first);
    const type = readSingles ? Float32Array : Float64Array;
    const out = this.arena.heap.view<Float32Array | Float64Array>(
      type,
      address,
      roundUp(count, 8) * columns + DENSE_TAIL,
    );
    if (readSingles) readSingles(first, count, out as Float32Array);
    else readRows(first, count, out as Float64Array);
    // The rows that pad the last eight weigh nothing. As copies of a real one, they cannot overflow where it does not.
    for (let i = count; i % 8 > 0; i++) out.copyWithin(i * columns, 0, columns);
    out.fill(0, out.length - DENSE_TAIL);
  }
}
