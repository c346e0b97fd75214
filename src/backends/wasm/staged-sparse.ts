// Sparse rows pass through the heap a slab at a time, once to be measured and once to be standardised. Unlike dense
// ones they cannot be rewritten where they lie, and a whole copy beside the result would double the memory.
import type { SparseMatrix } from "../../linalg/matrix.ts";
import type { ColumnSums, Staged, Staging } from "../backend.ts";
import { sparseDesign } from "../design.ts";
import { fullColumnsOf, pivotsOf } from "../reference/staged.ts";
import { Arena, borrowing } from "./arena.ts";
import type { Heap } from "./heap.ts";
import { type Packed, pack } from "./packed.ts";
import { columnSums } from "./products.ts";
import { Selection } from "./select.ts";

/** A slab's entries: at least these, and enough for each column to repay clearing and adding up its sums. */
const SLAB_ENTRIES = 2 ** 18;
const SLAB_ENTRIES_EACH = 8;

export function stageSparse(heap: Heap, matrix: SparseMatrix, { weights }: Staging): Staged {
  const arena = new Arena(heap);
  heap.expect(matrix.values.length);
  const full = fullColumnsOf(matrix);
  return {
    full,
    sums() {
      const pivots = pivotsOf(matrix, weights, full);
      const anyPivots = full.includes(1) ? pivots : undefined;
      let sums: ColumnSums | undefined;
      forEachSlab(heap, matrix, (slab, first) => {
        const own = weights.subarray(first, first + slab.rows);
        sums = columnSums(heap, slab.plan(1), own, anyPivots, sums);
      });
      return { ...(sums as ColumnSums), pivots };
    },
    standardize: (transform) =>
      borrowing(heap, (scratch) => {
        const selection = new Selection({ arena, scratch }, matrix, transform, matrix.values.length + matrix.rows);
        forEachSlab(heap, matrix, (slab) => selection.add(slab));
        return selection.finish().asDesign();
      }),
    dispose: () => arena.dispose(),
  };
}

function forEachSlab(heap: Heap, matrix: SparseMatrix, visit: (slab: Packed, firstRow: number) => void): void {
  const { rows, rowStart } = matrix;
  const size = Math.max(SLAB_ENTRIES, SLAB_ENTRIES_EACH * matrix.columns);
  for (let first = 0, end = 0; first < rows; first = end) {
    while (end < rows && rowStart[end] - rowStart[first] < size) end++;
    borrowing(heap, (arena) =>
      visit(
        pack(
          arena,
          sparseDesign(() => matrix, first, end),
        ),
        first,
      ),
    );
  }
}
