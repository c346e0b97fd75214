// Dense rows that stay where the caller has them. One pass measures them, and narrows them for a float32 copy.
import { paced } from "../../descent/breathe.ts";
import type { DenseMatrix } from "../../linalg/matrix.ts";
import { atOnce, type Task } from "../../linalg/task.ts";
import type { Measured, Staged, Staging, Transform } from "../backend.ts";
import { afterGuess, guessNarrowing, type Narrowing, narrowedWidth } from "../narrowing.ts";
import { fullColumnsOf, pivotsOf } from "../reference/staged.ts";
import { roundUp } from "./allocator.ts";
import { type Arena, borrowing, borrowingFor, fillingBy } from "./arena.ts";
import type { Heap } from "./heap.ts";
import { packedOutside, storeTransform } from "./outside.ts";
import type { Packed, Singles } from "./packed.ts";
import { preparePass, preparePassInParts } from "./pass.ts";
import { readDenseSums } from "./products.ts";
import { DENSE_TAIL } from "./sizes.ts";
import { RowWindow } from "./window.ts";

/** It is given narrowed rows, from `first` on. They last until it returns. */
export type RowSink = (first: number, rows: Float32Array) => void;

export class OutsideRows {
  readonly matrix: DenseMatrix;
  private readonly arena: Arena;
  private readonly window: RowWindow;

  constructor(arena: Arena, matrix: DenseMatrix) {
    arena.heap.expect(matrix.rows * matrix.columns);
    this.matrix = matrix;
    this.arena = arena;
    this.window = new RowWindow(arena, matrix);
  }

  /**
   * One pass. It takes the sums if there are `weights`. With a `narrowing`, it writes the rows to the address `to`, or
   * hands them to that function.
   */
  read(weights: Float64Array | undefined, narrowing?: Narrowing, to?: number | RowSink): Task<Measured | undefined> {
    const { matrix, window } = this;
    const { columns } = matrix;
    const [rows, stride, width] = [roundUp(matrix.rows, 8), roundUp(columns, 8), narrowedWidth(columns)];
    return borrowingFor(this.arena.heap, function* (arena) {
      const pivots = weights && pivotsOf(matrix, weights);
      const passing = typeof to === "function" ? arena.own(4 * window.height * width) : 0;
      const pass = preparePassInParts(arena, "measure", {
        ...{ rows, columns, stride, window, chunks: 1, resultLength: 2 * stride },
        ...(pivots && {
          weights: arena.store(Float64Array, weights, rows),
          input: arena.store(Float64Array, pivots, stride),
        }),
        ...(narrowing && {
          shifts: arena.store(Float64Array, narrowing.shifts, width),
          scales: arena.store(Float64Array, narrowing.scales, width),
          singles: passing || (to as number),
          singlesWidth: 4 * width,
          singlesRows: passing && window.height,
        }),
      });
      let plain: Float32Array | undefined;
      const result = yield* pass((first, end) => {
        if (typeof to !== "function") return;
        const narrowed = arena.heap.view(Float32Array, passing, (end - first) * width);
        if (narrowed.buffer instanceof ArrayBuffer) return to(first, narrowed);
        // Dawn crashes if it is handed shared memory, so the rows go by way of an ordinary array.
        plain ??= new Float32Array(narrowed.length);
        plain.set(narrowed);
        to(first, plain.subarray(0, narrowed.length));
      });
      return pivots && { ...readDenseSums(arena, result, columns), pivots };
    });
  }

  /** `packed` may be given a float32 copy, or the squares of its rows. */
  staged(measured: Measured, finish?: (packed: Packed, transform: Transform) => void): Staged {
    return {
      full: fullColumnsOf(this.matrix),
      sums: () => measured,
      standardize: (transform) => {
        const packed = packedOutside(this.arena, this.window, transform);
        finish?.(packed, transform);
        return packed.asDesign();
      },
      dispose: () => this.arena.dispose(),
    };
  }
}

/** A copy whose squares overflow is of no use, and then every pass goes through the window. */
function standardizeSingles(packed: Packed, singles: Singles, rest: Transform): void {
  const { arena, rows, paddedRows } = packed;
  const squares = arena.own(8 * paddedRows);
  borrowing(arena.heap, (scratch) => {
    const fields = storeTransform(scratch, rest, Float32Array);
    const plan = { ...packed.plan(1), window: undefined, ...singles, ...fields, state: squares };
    preparePass(scratch, "standardize-singles", plan)();
  });
  const found = arena.numbers(squares, rows);
  if (!found.includes(Number.POSITIVE_INFINITY) && !found.includes(Number.NaN))
    Object.assign(packed, { singles, squares });
}

/** With `hasCopy`, steps and rough Gram matrices get a float32 copy to read. */
export function stageOutside(
  heap: Heap,
  matrix: DenseMatrix,
  { weights, signal }: Staging,
  hasCopy: boolean,
): Promise<Staged> {
  const task = fillingBy(heap, function* (arena) {
    const rows = new OutsideRows(arena, matrix);
    if (!hasCopy) return rows.staged((yield* rows.read(weights)) as Measured);

    const singlesWidth = 4 * narrowedWidth(matrix.columns);
    const bytes = roundUp(matrix.rows, 8) * singlesWidth;
    const singles = arena.own(bytes + 8 * DENSE_TAIL);
    arena.numbers(singles + bytes, DENSE_TAIL).fill(0);
    const guess = guessNarrowing(matrix);
    return rows.staged((yield* rows.read(weights, guess, singles)) as Measured, (packed, transform) => {
      const { rest, again } = afterGuess(guess, transform);
      if (again) atOnce(rows.read(undefined, again, singles));
      standardizeSingles(packed, { singles, singlesWidth }, rest);
    });
  });
  return paced(task, signal);
}
