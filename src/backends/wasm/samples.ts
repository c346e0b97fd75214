// The host's side of assembly/samples.ts.
import type { Importances } from "../backend.ts";
import { roundUp } from "./allocator.ts";
import { type Arena, borrowing } from "./arena.ts";
import { Packed } from "./packed.ts";
import { type PassPlan, preparePass } from "./pass.ts";
import { squaresOf } from "./products.ts";
import { DENSE_TAIL } from "./sizes.ts";

/** `plan` has the rows' weights, and their curvatures as its state. */
export function importancesOf(packed: Packed, plan: PassPlan): Importances {
  const { heap } = packed.arena;
  const squares = squaresOf(packed);
  const record = (arena: Arena, rate: number, ...results: number[]): number => {
    const address = arena.store(Int32Array, [0, 0, squares, ...results], 8);
    arena.numbers(address, 1)[0] = rate;
    return address;
  };
  return {
    tally: (rate) =>
      borrowing(heap, (arena) => {
        const result = preparePass(arena, "tally", { ...plan, input: record(arena, rate), resultLength: 2 })();
        const [sure, rest] = arena.numbers(result, 2);
        return { sure, rest };
      }),
    draw: (rate, most) =>
      borrowing(heap, (arena) => {
        const [rows, chances] = [arena.own(4 * most), arena.own(8 * most)];
        const input = record(arena, rate, rows, chances, most);
        preparePass(arena, "draw", { ...plan, input, chunks: 1, resultLength: 0 })();
        const count = heap.view(Int32Array, input, 7)[6];
        return {
          rows: heap.view(Int32Array, rows, count).slice(),
          chances: arena.numbers(chances, count).slice(),
        };
      }),
  };
}

/** A float64 copy of some rows of a dense matrix that is in the heap, in either precision. */
export function gatherRows(arena: Arena, packed: Packed, rows: Int32Array): Packed {
  const { columns } = packed;
  const length = roundUp(rows.length, 8) * columns + DENSE_TAIL;
  const values = arena.own(8 * length);
  arena.numbers(values, length).fill(0, rows.length * columns);
  borrowing(arena.heap, (scratch) => {
    const plan = { ...packed.plan(1, rows.length), ...packed.singles, window: undefined, state: values };
    preparePass(scratch, "gather", { ...plan, chosen: scratch.store(Int32Array, rows) })();
  });
  return new Packed(arena, { rows: rows.length, columns }, { values });
}
