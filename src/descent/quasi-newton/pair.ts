import { addScaled } from "../../linalg/vector.ts";

/** A move, and the change of gradient that it caused. */
export interface Pair {
  s: Float64Array;
  v: Float64Array;
  sDotV: number;
}

/** Two pairs fit one quadratic if s₁ᵀv₂ and s₂ᵀv₁ differ by less than this, beside their own curvatures. */
const ASYMMETRY = 0.01;
/** A pair that all but repeats the last would be left with little but rounding. */
const LEAST_REMAINDER = 1e-4;

/**
 * Takes from a pair its part along the one before, where f is near enough to quadratic. That gives the pair which an
 * exact line search would have found, and so the pace of conjugate gradients, for no further gradient.
 */
export function conjugate(pair: Pair, last: Pair): void {
  const { s, v } = pair;
  let sAlong = 0;
  let vAlong = 0;
  for (let j = 0; j < s.length; j++) {
    // An entry that has come to rest on a bound must not be handed down from pair to pair.
    if (s[j] === 0 && last.s[j] !== 0) return;
    sAlong += s[j] * last.v[j];
    vAlong += v[j] * last.s[j];
  }
  const remainder = pair.sDotV - (sAlong / last.sDotV) * vAlong;
  if (!(remainder > LEAST_REMAINDER * pair.sDotV)) return;
  if (Math.abs(sAlong - vAlong) > ASYMMETRY * Math.sqrt(remainder) * Math.sqrt(last.sDotV)) return;
  addScaled(s, -sAlong / last.sDotV, last.s);
  addScaled(v, -vAlong / last.sDotV, last.v);
  pair.sDotV = remainder;
}
