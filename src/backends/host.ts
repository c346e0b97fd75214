// What the host does for any backend: a loss that has no kernel, and runs whose vectors it holds.
import { hostIterate } from "../descent/host-iterate.ts";
import type { GradientSource, Iterate } from "../descent/iterate.ts";
import type { Evaluation } from "../families/family.ts";
import { evaluateRows } from "../families/rows.ts";
import { addScaled, equal } from "../linalg/vector.ts";
import type { Loss, Outcomes, Stepping, VectorProducts } from "./backend.ts";

/** The loss from all linear predictors, between a backend's two products. */
export function hostLoss(products: VectorProducts, outcomes: Outcomes): Loss {
  const { family, offsets } = outcomes;
  let last: (Evaluation & { x: Float64Array; etas: Float64Array }) | undefined;
  function at(x: Float64Array): Evaluation & { etas: Float64Array } {
    if (last && equal(x, last.x)) return last;
    const etas = products.multiply(x);
    if (offsets) addScaled(etas, 1, offsets);
    last = { ...(family.evaluate?.(etas, outcomes) ?? evaluateRows(family, etas, outcomes)), x: x.slice(), etas };
    return last;
  }
  return {
    gradient: (x) => products.multiplyTransposed(at(x).slopes),
    loss: (x) => at(x).loss,
    linearPredictors: (x) => at(x).etas.slice(),
    curvatures: (x) => at(x).curvatures.slice(),
  };
}

/** `runSource` makes the source of one of several runs. By default each step takes a float64 gradient. */
export function hostStepping(
  { gradient }: Pick<Loss, "gradient">,
  runSource = (): GradientSource => ({ gradient }),
): Stepping {
  return {
    iterates: async (start, lambda, count) =>
      Array.from({ length: count }, () => ridgeIterate(runSource(), start, lambda)),
  };
}

/** An iterate on the source's loss plus (λ/2)‖x‖². */
function ridgeIterate(loss: GradientSource, start: Float64Array, lambda: number): Iterate {
  return hostIterate(
    {
      gradient: async (x, spent) => addScaled(await loss.gradient(x, spent), lambda, x),
      async change(s) {
        const v = await loss.change?.(s);
        return v && addScaled(v, lambda, s);
      },
    },
    start,
  );
}
