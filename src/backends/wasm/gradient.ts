import { FAMILIES } from "../../generated/kernels.ts";
import { addScaled, equal, maxAbs } from "../../linalg/vector.ts";
import { kernelOf, type Loss, type Outcomes } from "../backend.ts";
import type { Arena } from "./arena.ts";
import type { Operator } from "./operator.ts";
import { type Pass, type PassPlan, preparePass } from "./pass.ts";
import { importancesOf } from "./samples.ts";
import { singlesBlockRows } from "./sizes.ts";

/** The numbers that a family's kernel may keep for each row of a block. */
const ROW_SCRATCH = 4;
/** The rows in a block of a pass that does not read the matrix. */
const ROWS_ALONE = 256;

/** The loss by a family's kernel. A pass leaves the linear predictors and curvatures of its point in the heap. */
export function kernelLoss(arena: Arena, operator: Operator, { family, targets, weights, offsets }: Outcomes): Loss {
  const { columnLayout: columns, rowLayout: rows, packed } = operator;
  const { outputs } = family;
  const plan = operator.plan(outputs);
  const input = columns.own(arena, outputs);
  const [etas, state] = [rows.own(arena, outputs), rows.own(arena, outputs)];
  const rowScratch = Math.max(outputs, ROW_SCRATCH);
  const job = {
    ...plan,
    family: FAMILIES.indexOf(kernelOf(family)),
    parameter: arena.store(Float64Array, [family.parameter ?? 0]),
    targets: rows.store(arena, targets),
    weights: rows.store(arena, weights),
    offsets: offsets && rows.store(arena, offsets),
    residuals: packed.singles && rows.own(arena, outputs),
    input,
    etas,
    state,
    scratchLength: rowScratch * Math.max(plan.blockRows, plan.window?.fields.blockRows ?? 0),
    resultLength: outputs * columns.stride,
  };
  const gradientPass = preparePass(arena, "gradient", job);
  const onRows = { ...job, window: undefined, blockRows: ROWS_ALONE, scratchLength: rowScratch * ROWS_ALONE };
  const lossPass = preparePass(arena, "loss", { ...onRows, resultLength: 1 });
  let curvaturePass: Pass | undefined;

  /** A fit often asks twice about one point, and the last pass's results are still in memory. */
  const lastPoint = new Float64Array(outputs * columns.length).fill(Number.NaN);
  /** The address of the float64 gradient at that point, if it is known. */
  let exact: number | undefined;
  let loss: number | undefined;
  const arriveAt = (x: Float64Array): void => {
    lastPoint.set(x);
    exact = loss = undefined;
  };

  const blockRows = singlesBlockRows(packed.columns);
  const scratchLength = (columns.stride + blockRows) / 2 + rowScratch * blockRows;
  const follower =
    packed.singles && follow(arena, operator, { ...onRows, ...packed.singles, blockRows, scratchLength });

  function passAt(x: Float64Array): number {
    arriveAt(x);
    columns.store(arena, x, input);
    exact = gradientPass();
    follower?.anchor(x, columns.read(arena, exact, outputs));
    return exact;
  }
  const reach = (x: Float64Array): unknown => equal(x, lastPoint) || passAt(x);

  return {
    gradient: (x, spent) => columns.read(arena, (equal(x, lastPoint) && exact) || passAt(x), outputs, spent),
    estimate:
      follower &&
      ((x) => {
        if (equal(x, lastPoint)) return exact ? undefined : follower.gradient();
        arriveAt(x);
        if (follower.moveTo(x)) return follower.gradient();
        lastPoint.fill(Number.NaN);
        return undefined;
      }),
    assume(x, given) {
      arriveAt(x);
      rows.store(arena, given, etas);
      curvaturePass ??= preparePass(arena, "curvatures", { ...onRows, resultLength: 0 });
      curvaturePass();
    },
    loss(x) {
      reach(x);
      loss ??= arena.numbers(lossPass(), 1)[0];
      return loss;
    },
    linearPredictors(x) {
      reach(x);
      return rows.read(arena, etas, outputs);
    },
    curvatures(x, spent) {
      reach(x);
      return rows.read(arena, state, outputs, spent);
    },
    importances(x) {
      reach(x);
      return importancesOf(packed, onRows);
    },
  };
}

interface Follower {
  /** Starts again from a float64 pass, which has left its linear predictors and residuals. */
  anchor(x: Float64Array, gradient: Float64Array): void;
  /** It fails if a number leaves the range of float32, and a float64 pass must then follow. */
  moveTo(x: Float64Array): boolean;
  gradient(): Float64Array;
}

/** Follows the gradient by the changes that the float32 copy gives. It starts as if every slope were 0 at x = 0. */
function follow(arena: Arena, { columnLayout: columns, rowLayout: rows }: Operator, job: PassPlan): Follower {
  const { outputs = 1, etas = 0, residuals = 0, offsets, input = 0 } = job;
  const pass = preparePass(arena, "estimate", job);
  const length = outputs * rows.stride;
  arena.numbers(residuals, length).fill(0);
  if (offsets) arena.numbers(etas, length).set(arena.numbers(offsets, length));
  else arena.numbers(etas, length).fill(0);
  const point = new Float64Array(outputs * columns.length);
  let gradient: Float64Array = point.slice();
  return {
    anchor(x, exact) {
      point.set(x);
      gradient = exact;
    },
    moveTo(x) {
      const move = arena.heap.view(Float32Array, input, outputs * columns.stride).fill(0);
      for (let c = 0, j = 0; c < outputs; c++) {
        for (let at = c * columns.stride; j < (c + 1) * columns.length; j++, at++) {
          move[at] = x[j] - point[j];
          // What rounding takes off this move is then part of the next.
          point[j] += move[at];
        }
      }
      return Number.isFinite(maxAbs(addScaled(gradient, 1, columns.read(arena, pass(), outputs))));
    },
    gradient: () => gradient.slice(),
  };
}
