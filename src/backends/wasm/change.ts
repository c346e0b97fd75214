import type { GradientSource } from "../../descent/iterate.ts";
import type { ExactPass } from "./gradient.ts";
import { addFrom, type Packed } from "./packed.ts";

/**
 * Makes sources that follow the gradient by float32 changes, for a dense matrix and the logistic loss. A step then costs half
 * as much, which repays a second copy of the matrix over thousands of steps, but not over the dozen that a fit takes.
 */
export function changeSources(packed: Packed, exact: ExactPass): () => GradientSource {
  const { heap, paddedRows, stride } = packed;
  const { columns } = packed.problem.design;
  const values = packed.own(4 * paddedRows * stride);
  packed.prepare({ kernel: "interleave", state: values, resultBytes: 0 }, 0)();
  const weights = packed.store(Float32Array, packed.problem.weights, paddedRows);
  const input = packed.store(Float32Array, [], stride);
  const blockRows = 3 * packed.blockRows;

  return () => {
    const margins = packed.store(Float32Array, [], paddedRows);
    const state = packed.own(8 * paddedRows);
    const job = {
      kernel: "change",
      values,
      weights,
      input,
      margins,
      state,
      blockRows,
      resultBytes: 8 * stride,
    } as const;
    const changePass = packed.prepare(job, 4 * (4 * blockRows + stride));
    return {
      gradient(x) {
        const g = exact.gradient(x);
        heap.view(Float32Array, margins, paddedRows).set(heap.view(Float64Array, exact.marginsAddress, paddedRows));
        heap.view(Float32Array, state, 2 * paddedRows).fill(0);
        // The kernel works out the tails as it goes, so a move of 0 gives the first ones.
        heap.view(Float32Array, input, columns).fill(0);
        changePass();
        return g;
      },
      change(s) {
        heap.view(Float32Array, input, columns).set(s);
        const v = new Float64Array(columns);
        for (const address of changePass()) addFrom(v, 0, heap.view(Float64Array, address, columns), 0, columns);
        return v;
      },
    };
  };
}
