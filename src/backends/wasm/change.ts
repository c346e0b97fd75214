import type { GradientSource } from "../../descent/iterate.ts";
import type { Loss } from "../backend.ts";
import type { Arena } from "./arena.ts";
import type { Packed } from "./packed.ts";
import { preparePass } from "./pass.ts";
import { DENSE_TAIL } from "./sizes.ts";

/**
 * Makes sources that follow the gradient by float32 changes, for the paper's experiment: a dense matrix and the logistic
 * loss. Its thousands of steps repay a second copy of the matrix.
 */
export function changeSources(
  arena: Arena,
  packed: Packed,
  rowWeights: Float64Array,
  exact: Loss,
): () => GradientSource {
  const { heap } = arena;
  const { columns, paddedRows, stride } = packed;
  const plan = packed.plan(1);
  const singlesWidth = 4 * stride;
  const singles = arena.own(paddedRows * singlesWidth + 8 * DENSE_TAIL);
  preparePass(arena, "measure", {
    ...{ ...plan, raw: plan.values, rawColumns: columns, rawBytes: 8, singles, singlesWidth },
    shifts: arena.store(Float64Array, [], stride),
    scales: arena.store(Float64Array, new Float64Array(columns).fill(1), stride),
  })();
  const weights = arena.store(Float32Array, rowWeights, paddedRows);
  const input = arena.store(Float32Array, [], stride);
  const blockRows = 3 * plan.blockRows;
  const sizes = { blockRows, resultLength: stride, scratchLength: (4 * blockRows + stride) / 2 };

  return () => {
    const etas = arena.store(Float32Array, [], paddedRows);
    const state = arena.own(8 * paddedRows);
    const changePass = preparePass(arena, "change", {
      ...plan,
      ...sizes,
      singles,
      singlesWidth,
      weights,
      input,
      etas,
      state,
    });
    return {
      gradient(x) {
        const g = exact.gradient(x);
        heap.view(Float32Array, etas, paddedRows).set(exact.linearPredictors(x));
        heap.view(Float32Array, state, 2 * paddedRows).fill(0);
        // The kernel works out the tails as it goes, so a move of 0 gives the first ones.
        heap.view(Float32Array, input, columns).fill(0);
        changePass();
        return g;
      },
      change(s) {
        heap.view(Float32Array, input, columns).set(s);
        return arena.numbers(changePass(), columns).slice();
      },
    };
  };
}
