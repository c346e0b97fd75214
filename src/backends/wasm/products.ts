// Products with a packed matrix that know nothing of the loss.
import { addScaled, ascending, gather, maxAbs, positionsWhere, scale } from "../../linalg/vector.ts";
import type { ColumnSums, VectorProducts, WeightedRows } from "../backend.ts";
import { roundUp } from "./allocator.ts";
import { type Arena, borrowing } from "./arena.ts";
import type { Heap } from "./heap.ts";
import { type Operator, operatorOf } from "./operator.ts";
import { copyRows } from "./outside.ts";
import type { Outside, Packed, Singles } from "./packed.ts";
import { type PassPlan, preparePass } from "./pass.ts";
import { DENSE_TAIL, singlesBlockRows } from "./sizes.ts";

/** Chosen rows that are not in the heap are copied there this many numbers at a time. */
const COPIED_AT_ONCE = 2 ** 18;

export function vectorProducts(operator: Operator): VectorProducts {
  const { packed, columnLayout: columns, rowLayout: rows } = operator;
  const { heap } = packed.arena;
  return {
    multiply: (vectors) =>
      borrowing(heap, (arena) => {
        const count = vectors.length / columns.length;
        const etas = rows.own(arena, count);
        preparePass(arena, "multiply", { ...operator.plan(count), input: columns.store(arena, vectors), etas })();
        return rows.read(arena, etas, count);
      }),
    multiplyTransposed: (vectors) =>
      borrowing(heap, (arena) => {
        const count = vectors.length / rows.length;
        const plan = {
          ...operator.plan(count),
          etas: rows.store(arena, vectors),
          resultLength: count * columns.stride,
        };
        return columns.read(arena, preparePass(arena, "multiply-transposed", plan)(), count);
      }),
    sandwich: async (chosen, vectors) =>
      packed.singles ? singlesSandwich(packed, packed.singles, chosen, vectors) : sandwich(operator, chosen, vectors),
  };
}

/** Lends a copy of some of the chosen rows at a time, with their weights. */
function forEachCopy(
  packed: Packed,
  { rows, weights }: WeightedRows,
  visit: (copy: Packed, weights: Float64Array) => void,
): void {
  const height = roundUp(COPIED_AT_ONCE / packed.columns, 8);
  for (let first = 0; first < rows.length; first += height) {
    borrowing(packed.arena.heap, (arena) =>
      visit(
        copyRows(arena, packed.outside as Outside, rows.subarray(first, first + height)),
        weights.subarray(first, first + height),
      ),
    );
  }
}

function sandwich(operator: Operator, chosen: WeightedRows, vectors: Float64Array): Float64Array {
  const { packed, columnLayout: columns } = operator;
  if (packed.outside) {
    const total = new Float64Array(vectors.length);
    forEachCopy(packed, chosen, (copy, weights) =>
      addScaled(total, 1, sandwich(operatorOf(copy.arena, copy), { rows: ascending(copy.rows), weights }, vectors)),
    );
    return total;
  }
  return borrowing(packed.arena.heap, (arena) => {
    const count = vectors.length / columns.length;
    const plan = operator.plan(count, roundUp(chosen.rows.length, 8));
    const result = preparePass(arena, "sandwich", {
      ...plan,
      chosen: arena.store(Int32Array, chosen.rows, plan.rows),
      weights: arena.store(Float64Array, chosen.weights, plan.rows),
      input: columns.store(arena, vectors),
      resultLength: count * columns.stride,
      scratchLength: plan.blockRows * (packed.isSparse ? 1 : packed.columns + 1) + DENSE_TAIL,
    })();
    return columns.read(arena, result, count);
  });
}

/** The weights and each vector are divided by their largest entries, to be within the range of float32. */
function singlesSandwich(packed: Packed, singles: Singles, chosen: WeightedRows, vectors: Float64Array): Float64Array {
  const { columns, stride } = packed;
  const count = vectors.length / columns;
  return borrowing(packed.arena.heap, (arena) => {
    const weightUnit = maxAbs(chosen.weights) || 1;
    const input = arena.store(Float32Array, [], count * stride);
    const units = Array.from({ length: count }, (_, c) => {
      const vector = vectors.slice(c * columns, (c + 1) * columns);
      const unit = maxAbs(vector) || 1;
      arena.heap.view(Float32Array, input + 4 * c * stride, columns).set(scale(vector, 1 / unit));
      return unit * weightUnit;
    });
    const plan = packed.plan(count, roundUp(chosen.rows.length, 8));
    const blockRows = singlesBlockRows(columns);
    const result = preparePass(arena, "sandwich", {
      ...plan,
      ...singles,
      window: undefined,
      blockRows,
      chosen: arena.store(Int32Array, chosen.rows, plan.rows),
      weights: arena.store(Float32Array, scale(chosen.weights.slice(), 1 / weightUnit), plan.rows),
      input,
      resultLength: count * stride,
      scratchLength: (4 * stride + blockRows * (4 + singles.singlesWidth)) / 8 + 4 * DENSE_TAIL,
    })();
    const images = new Float64Array(vectors.length);
    for (const [c, unit] of units.entries())
      addScaled(images.subarray(c * columns, (c + 1) * columns), unit, arena.numbers(result + 8 * c * stride, columns));
    return images;
  });
}

/** Of rows that are not in the heap, only those with some weight are read, if they are few. */
export function sumsOf(packed: Packed, weights: Float64Array, pivots?: Float64Array): ColumnSums {
  const { heap } = packed.arena;
  const rows = packed.outside && positionsWhere(weights.length, (i) => weights[i] !== 0);
  if (!rows || 2 * rows.length > weights.length) return columnSums(heap, packed.plan(1), weights, pivots);
  const total = { first: new Float64Array(packed.columns), second: new Float64Array(packed.columns) };
  forEachCopy(packed, { rows, weights: gather(weights, rows) }, (copy, own) => {
    const { first, second } = columnSums(heap, copy.plan(1), own, pivots);
    addScaled(total.first, 1, first);
    addScaled(total.second, 1, second);
  });
  return total;
}

/** The address of each row's squares, which the matrix then keeps. */
export function squaresOf(packed: Packed): number {
  if (!packed.squares) {
    const state = packed.arena.own(8 * packed.paddedRows);
    borrowing(packed.arena.heap, (arena) => preparePass(arena, "row-squares", { ...packed.plan(1), state })());
    packed.squares = state;
  }
  return packed.squares;
}

/** `plan` is that of a packed or a staged matrix. Sparse sums are added to those of `earlier` rows, if given. */
export function columnSums(
  heap: Heap,
  plan: PassPlan,
  weights: Float64Array,
  pivots?: Float64Array,
  earlier?: ColumnSums,
): ColumnSums {
  const { rows, columns = 0, stride = 0 } = plan;
  const isSparse = plan.rowStart !== undefined;
  return borrowing(heap, (arena) => {
    const result = preparePass(arena, plan.rawColumns ? "measure" : "column-sums", {
      ...plan,
      weights: arena.store(Float64Array, weights, rows),
      input: isSparse && !pivots ? 0 : arena.store(Float64Array, pivots ?? [], stride),
      resultLength: 2 * stride,
    })();
    if (!isSparse) return readDenseSums(arena, result, columns);
    const sums = arena.numbers(result, 2 * stride);
    const { first, second } = earlier ?? { first: new Float64Array(columns), second: new Float64Array(columns) };
    for (let j = 0; j < columns; j++) {
      first[j] += sums[2 * j];
      second[j] += sums[2 * j + 1];
    }
    return { first, second };
  });
}

export const readDenseSums = (arena: Arena, address: number, columns: number): ColumnSums => ({
  first: arena.numbers(address, columns).slice(),
  second: arena.numbers(address + 8 * roundUp(columns, 8), columns).slice(),
});
