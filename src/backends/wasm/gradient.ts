import { equal } from "../../linalg/vector.ts";
import type { LoadedProblem } from "../backend.ts";
import { addFrom, type Packed } from "./packed.ts";

export interface ExactPass extends Pick<LoadedProblem, "gradient" | "evaluate"> {
  /** The address of the margins that the last gradient left. */
  margins: number;
}

/** The float64 pass: the gradient, and the margins, probabilities and loss that go with it. */
export function exactPass(packed: Packed): ExactPass {
  const { heap, paddedRows, stride } = packed;
  const { outputs } = packed.problem;
  const { rows, columns } = packed.problem.design;
  const input = packed.store(Float64Array, [], outputs * stride);
  const margins = packed.own(8 * outputs * paddedRows);
  const state = packed.own(8 * outputs * paddedRows);
  const job = { kernel: "gradient", input, margins, state, resultBytes: 8 * outputs * stride } as const;
  const gradientPass = packed.prepare(job, 8 * outputs * packed.blockRows);
  const lossPass = packed.prepare({ kernel: "loss", margins, state, resultBytes: 8 }, 0);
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
    margins,
    gradient,
    evaluate(x, spent) {
      passAt(x);
      let loss = 0;
      for (const address of lossPass()) loss += heap.view(Float64Array, address, 1)[0];
      return { loss, margins: unpad(margins, spent?.margins), probabilities: unpad(state, spent?.probabilities) };
    },
  };
}
