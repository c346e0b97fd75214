// The float64 copies of some rows or columns of a dense matrix that is not in the heap, and the transform that they need.
import { type DenseMatrix, pickRows } from "../../linalg/matrix.ts";
import { gather } from "../../linalg/vector.ts";
import type { Transform } from "../backend.ts";
import { roundUp } from "./allocator.ts";
import { type Arena, borrowing } from "./arena.ts";
import type { PassFields } from "./jobs.ts";
import { type Outside, Packed } from "./packed.ts";
import { preparePass } from "./pass.ts";
import { DENSE_TAIL } from "./sizes.ts";
import { RowWindow } from "./window.ts";

type Floats = Float64ArrayConstructor | Float32ArrayConstructor;

/** The fields of a job that standardises. */
export function storeTransform(arena: Arena, transform: Transform, type: Floats = Float64Array): PassFields {
  const { kept, shifts, scales, intercept } = transform;
  let unmoved = 0;
  while (kept[unmoved] === unmoved) unmoved++;
  return {
    shifts: arena.store(type, shifts),
    scales: arena.store(type, scales),
    places: arena.store(Int32Array, kept),
    kept: kept.length,
    unmoved,
    columns: kept.length + Number(intercept),
  };
}

/** The standardised matrix, of which each pass reads the window's rows again. */
export function packedOutside(arena: Arena, window: RowWindow, transform: Transform): Packed {
  const fields = storeTransform(arena, transform);
  const size = { rows: window.matrix.rows, columns: fields.columns as number };
  return Object.assign(new Packed(arena, size, { values: 0 }), { outside: { window, transform, fields } });
}

function copyIn(arena: Arena, matrix: DenseMatrix, transform: Transform): Packed {
  const { rows } = matrix;
  const columns = transform.kept.length + Number(transform.intercept);
  const padded = roundUp(rows, 8);
  const [values, squares] = [arena.own(8 * (padded * columns + DENSE_TAIL)), arena.own(8 * padded)];
  borrowing(arena.heap, (scratch) => {
    const plan = packedOutside(scratch, new RowWindow(scratch, matrix), transform).plan(1);
    preparePass(scratch, "standardize", { ...plan, values, state: squares })();
  });
  arena.numbers(values, padded * columns + DENSE_TAIL).fill(0, rows * columns);
  return Object.assign(new Packed(arena, { rows, columns }, { values }), { squares });
}

export const copyRows = (arena: Arena, { window, transform }: Outside, rows: Int32Array): Packed =>
  copyIn(arena, pickRows(window.matrix, rows), transform);

/** The columns ascend. */
export function copyColumns(arena: Arena, { window, transform }: Outside, columns: Int32Array): Packed {
  const features = columns.filter((k) => k < transform.kept.length);
  return copyIn(arena, window.matrix, {
    kept: gather(transform.kept, features),
    shifts: gather(transform.shifts, features),
    scales: gather(transform.scales, features),
    intercept: features.length < columns.length,
  });
}
