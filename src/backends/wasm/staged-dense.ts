// Dense rows are copied into the heap as they are, then measured and standardised there, in place and on all threads.
import { type DenseMatrix, rowsPerBlock } from "../../linalg/matrix.ts";
import type { Task } from "../../linalg/task.ts";
import type { Measured, Staged, Transform } from "../backend.ts";
import type { Design } from "../design.ts";
import { fullColumnsOf, pivotsOf } from "../reference/staged.ts";
import { roundUp } from "./allocator.ts";
import { type Arena, borrowing, fillingBy } from "./arena.ts";
import type { Heap } from "./heap.ts";
import { storeTransform } from "./outside.ts";
import { Packed } from "./packed.ts";
import { chunkCount, type PassPlan, preparePass } from "./pass.ts";
import { columnSums } from "./products.ts";
import { DENSE_TAIL } from "./sizes.ts";

/** Numbers that are copied between two pauses. */
const COPIED_AT_ONCE = 2 ** 22;

export function stageDense(heap: Heap, matrix: DenseMatrix, weights: Float64Array): Task<Staged> {
  return fillingBy(heap, (arena) => new StagedRows(arena, matrix, weights).copy());
}

/** assembly/raw.ts describes the layout. */
class StagedRows implements Staged {
  readonly full: Uint8Array;
  private readonly weights: Float64Array;
  private readonly arena: Arena;
  private readonly matrix: DenseMatrix;
  private readonly plan: PassPlan & { values: number; blockRows: number };

  constructor(arena: Arena, matrix: DenseMatrix, weights: Float64Array) {
    const { columns } = matrix;
    const rows = roundUp(matrix.rows, 8);
    const stride = roundUp(columns, 8);
    const blockRows = roundUp(rowsPerBlock(columns), 8);
    const chunks = chunkCount(rows * columns, 2 * stride);
    arena.heap.expect(rows * columns);
    const length = rows * (columns + 1) + DENSE_TAIL;
    const values = arena.own(8 * length);
    const chunkRows = roundUp(rows / chunks, blockRows);
    this.full = fullColumnsOf(matrix);
    this.weights = weights;
    this.arena = arena;
    this.matrix = matrix;
    this.plan = { rows, columns, rawColumns: columns, rawBytes: 8, stride, values, chunks, chunkRows, blockRows };
    arena.numbers(values, length).fill(0, length - DENSE_TAIL);
  }

  *copy(): Task<this> {
    const { arena, matrix } = this;
    const { rows, values, blockRows } = this.plan;
    const { columns } = matrix;
    const stretch = roundUp(COPIED_AT_ONCE / (columns + 1), blockRows);
    for (let from = 0; from < rows; from += stretch) {
      const to = Math.min(rows, from + stretch);
      const view = arena.numbers(values, rows * (columns + 1));
      arena.heap.fill(values + 8 * from * (columns + 1), 8 * (to - from) * (columns + 1), () => {
        for (let first = from; first < to; first += blockRows) {
          const height = Math.min(blockRows, rows - first);
          const real = Math.min(height, matrix.rows - first);
          const start = first * (columns + 1) + height;
          matrix.readRows(first, real, view.subarray(start));
          view.fill(0, start + real * columns, start + height * columns);
        }
      });
      yield;
    }
    return this;
  }

  sums(): Measured {
    const { arena, plan, weights } = this;
    const pivots = pivotsOf(this.matrix, weights);
    return { ...columnSums(arena.heap, plan, weights, pivots), pivots };
  }

  standardize(transform: Transform): Design {
    const { arena, plan } = this;
    const { rows } = this.matrix;
    const columns = transform.kept.length + Number(transform.intercept);
    const squares = arena.own(8 * plan.rows);
    borrowing(arena.heap, (scratch) =>
      preparePass(scratch, "standardize", { ...plan, ...storeTransform(scratch, transform), state: squares })(),
    );
    this.closeGaps(columns);
    return Object.assign(new Packed(arena, { rows, columns }, { values: plan.values }), { squares }).asDesign();
  }

  dispose(): void {
    this.arena.dispose();
  }

  /**
   * Where rows have come out narrower than their room, this moves the blocks together. It also clears the padding rows.
   */
  private closeGaps(columns: number): void {
    const { rows, values, blockRows } = this.plan;
    const room = this.matrix.columns + 1;
    const view = this.arena.numbers(values, rows * room + DENSE_TAIL);
    for (let first = blockRows; columns < room && first < rows; first += blockRows) {
      view.copyWithin(first * columns, first * room, first * room + Math.min(blockRows, rows - first) * columns);
    }
    view.fill(0, this.matrix.rows * columns, rows * columns + DENSE_TAIL);
  }
}
