import { addScaled, norm } from "../linalg/vector.ts";
import type { GradientSource } from "./iterate.ts";

const MAX_PROBES = 40;

/**
 * A t₀ with t₀·L between 0.1 and 1, found by probing outwards from a small move. t·L is ‖v‖/‖g‖, so the move that
 * results does not depend on the scale of f.
 */
export async function probeFirstStepsize(
  source: GradientSource,
  x: Float64Array,
  g: Float64Array,
  longest = Number.POSITIVE_INFINITY,
): Promise<number> {
  const gradientNorm = norm(g);
  let t = Math.min((1e-6 * Math.max(1, norm(x))) / gradientNorm, Number.MAX_VALUE);
  let tooShort = 0;
  let tooLong = Number.POSITIVE_INFINITY;
  for (let probe = 0; probe < MAX_PROBES && tooLong > 2 * tooShort; probe++) {
    const probed = await source.gradient(addScaled(x.slice(), -t, g));
    const tL = norm(addScaled(probed, -1, g)) / gradientNorm;
    if (tL >= 0.1 && tL <= 1) return t;
    if (tL < 0.1) tooShort = t;
    else tooLong = t;

    if (tooShort === 0) t /= 100;
    else if (Number.isFinite(tooLong)) t = Math.sqrt(tooShort) * Math.sqrt(tooLong);
    else t *= Math.min(100, 0.5 / tL);
    if (!Number.isFinite(t)) break;
    if (t > longest) return longest;
  }
  return tooShort || t;
}
