import { hostIterate } from "../descent/host-iterate.ts";
import type { GradientSource, Iterate } from "../descent/iterate.ts";
import { addScaled } from "../linalg/vector.ts";

/** A host iterate on the source's loss plus (λ/2)‖x‖². */
export function ridgeIterate(loss: GradientSource, start: Float64Array, lambda: number): Iterate {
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
