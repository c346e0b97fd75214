import { equal } from "../../vector.ts";
import type { LoadedProblem } from "../backend.ts";
import { addFrom, type Packed } from "./packed.ts";

/** The float64 pass: the gradient, and the margins, probabilities and loss that go with it. */
export function exactPass(packed: Packed): Pick<LoadedProblem, "gradient" | "evaluate"> {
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

  const gradient = (x: Float64Array): Float64Array => {
    lastPoint.set(x);
    const padded = heap.view(Float64Array, input, outputs * stride);
    for (let c = 0; c < outputs; c++) padded.set(x.subarray(c * columns, (c + 1) * columns), c * stride);

    const g = new Float64Array(x.length);
    for (const address of gradientPass()) {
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
    gradient,
    evaluate(x, spent) {
      if (!equal(x, lastPoint)) gradient(x);
      let loss = 0;
      for (const address of lossPass()) loss += heap.view(Float64Array, address, 1)[0];
      return { loss, margins: unpad(margins, spent?.margins), probabilities: unpad(state, spent?.probabilities) };
    },
  };
}
