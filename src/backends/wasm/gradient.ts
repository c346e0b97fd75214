import { equal } from "../../linalg/vector.ts";
import type { LoadedProblem } from "../backend.ts";
import { addFrom, type Packed } from "./packed.ts";

/** The numbers that a family's kernel may keep for each row of a block. */
const ROW_SCRATCH = 4;

export interface ExactPass extends Pick<LoadedProblem, "gradient" | "loss" | "margins" | "curvatures"> {
  /** The address of the margins that the last gradient left. */
  marginsAddress: number;
}

/** The float64 pass: the gradient, and the margins, curvatures and loss that go with it. */
export function exactPass(packed: Packed): ExactPass {
  const { heap, paddedRows, stride } = packed;
  const { outputs } = packed.problem.family;
  const { rows, columns } = packed.problem.design;
  const input = packed.store(Float64Array, [], outputs * stride);
  const margins = packed.own(8 * outputs * paddedRows);
  const state = packed.own(8 * outputs * paddedRows);
  const job = { kernel: "gradient", input, margins, state, resultBytes: 8 * outputs * stride } as const;
  const scratchBytes = 8 * Math.max(outputs, ROW_SCRATCH) * packed.blockRows;
  const gradientPass = packed.prepare(job, scratchBytes);
  const lossPass = packed.prepare({ kernel: "loss", margins, state, resultBytes: 8 }, scratchBytes);
  const lastPoint = new Float64Array(outputs * columns).fill(Number.NaN);

  let shares: readonly number[] = [];

  /** A fit often asks twice about one point, and the last pass's results are still in memory. */
  const passAt = (x: Float64Array): void => {
    if (equal(x, lastPoint)) return;
    lastPoint.set(x);
    const padded = heap.view(Float64Array, input, outputs * stride);
    for (let c = 0; c < outputs; c++) padded.set(x.subarray(c * columns, (c + 1) * columns), c * stride);
    shares = gradientPass();
  };

  const gradient = (x: Float64Array, spent?: Float64Array): Float64Array => {
    passAt(x);
    const g = spent?.fill(0) ?? new Float64Array(x.length);
    for (const address of shares) {
      const share = heap.view(Float64Array, address, outputs * stride);
      for (let c = 0; c < outputs; c++) addFrom(g, c * columns, share, c * stride, columns);
    }
    return g;
  };

  const unpad = (address: number, out: Float64Array = new Float64Array(outputs * rows)): Float64Array => {
    for (let c = 0; c < outputs; c++) out.set(heap.view(Float64Array, address + 8 * c * paddedRows, rows), c * rows);
    return out;
  };

  return {
    marginsAddress: margins,
    gradient,
    loss(x) {
      passAt(x);
      return lossPass().reduce((loss, address) => loss + heap.view(Float64Array, address, 1)[0], 0);
    },
    margins(x) {
      passAt(x);
      return unpad(margins);
    },
    curvatures(x, spent) {
      passAt(x);
      return unpad(state, spent);
    },
  };
}

export function rowSquares(packed: Packed): Float64Array {
  const state = packed.own(8 * packed.paddedRows);
  packed.prepare({ kernel: "row-squares", state, resultBytes: 0 }, 0)();
  return packed.heap.view(Float64Array, state, packed.problem.design.rows).slice();
}
