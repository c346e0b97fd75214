import { normal, seededUniform } from "../random.ts";
import { addScaled, dot, norm, scale } from "./vector.ts";

const MAX_STEPS = 300;

/** The largest eigenvalue of a positive semidefinite map, by the Lanczos iteration. */
export function topEigenvalue(apply: (x: Float64Array) => Float64Array, size: number): number {
  const uniform = seededUniform(1);
  let q: Float64Array = Float64Array.from({ length: size }, () => normal(uniform));
  scale(q, 1 / norm(q));
  let previous: Float64Array = new Float64Array(size);
  const diagonal: number[] = [];
  const beside = [0];
  let estimate = 0;
  for (let step = 0; step < MAX_STEPS; step++) {
    const next = addScaled(apply(q), -beside[step], previous);
    diagonal.push(dot(next, q));
    beside.push(norm(addScaled(next, -diagonal[step], q)));
    const gain = tridiagonalTop(diagonal, beside) - estimate;
    estimate += gain;
    if (gain <= 1e-15 * estimate || beside[step + 1] <= 1e-14 * estimate) break;
    previous = q;
    q = scale(next, 1 / beside[step + 1]);
  }
  return estimate;
}

/** By bisection: a bound lies above every eigenvalue of T when bound·I − T has only positive pivots. */
function tridiagonalTop(diagonal: number[], beside: number[]): number {
  const isAbove = (bound: number): boolean => {
    let pivot = 1;
    return diagonal.every((entry, k) => {
      pivot = bound - entry - beside[k] ** 2 / pivot;
      return pivot > 0;
    });
  };
  let low = 0;
  let high = Math.max(...diagonal) + 2 * Math.max(...beside);
  for (let halving = 0; halving < 60; halving++) {
    const middle = (low + high) / 2;
    if (isAbove(middle)) high = middle;
    else low = middle;
  }
  return high;
}
