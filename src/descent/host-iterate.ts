import { addScaled, dot, equal, norm } from "../linalg/vector.ts";
import type { GradientSource, Iterate } from "./iterate.ts";

/** How a gradient becomes a move, and how both are measured. */
export interface Geometry {
  /** Writes to `s` the move from x, for the gradient g and the stepsize t. Returns ‖s‖. */
  move(x: Float64Array, g: Float64Array, t: number, s: Float64Array): number;
  changeNorm(v: Float64Array): number;
  /** The size of gradient that the run stops on. It is 0 exactly at an optimum. */
  stationarity(x: Float64Array, g: Float64Array): number;
}

const euclidean: Geometry = {
  move(_x, g, t, s) {
    for (let j = 0; j < s.length; j++) s[j] = -t * g[j];
    return norm(s);
  },
  changeNorm: norm,
  stationarity: (_x, g) => norm(g),
};

export interface HostIterate extends Iterate {
  geometry: Geometry;
  /** A refresh must follow. */
  moveTo(point: Float64Array): void;
}

/** An iterate that keeps x and g on the host, in float64. */
export function hostIterate(source: GradientSource, start: Float64Array, geometry = euclidean): HostIterate {
  const x = start.slice();
  const s = new Float64Array(x.length);
  const next = new Float64Array(x.length);
  let g: Float64Array;
  let exact = false;
  /** The last v. On a wide problem, a new array for each step would pile up faster than it is collected. */
  let spent: Float64Array | undefined;

  const iterate: HostIterate = {
    x,
    geometry,
    moveTo(point) {
      x.set(point);
      exact = false;
    },
    async refresh() {
      if (!exact) g = await source.gradient(x);
      exact = true;
      return iterate.geometry.stationarity(x, g);
    },
    async step(stepsize) {
      const { move, changeNorm, stationarity } = iterate.geometry;
      const sNorm = move(x, g, stepsize, s);
      next.set(x);
      addScaled(next, 1, s);
      if (!Number.isFinite(norm(next))) return undefined;

      const change = await source.change?.(s);
      const gradient = change ? addScaled(g, 1, change) : await source.gradient(next, spent);
      const v = change ?? subtractFrom(gradient, g);
      const reading = {
        sNorm,
        vNorm: changeNorm(v),
        sDotV: dot(s, v),
        gradientNorm: stationarity(next, gradient),
        exact: !change,
        lostInRounding: equal(next, x),
      };
      if (!Number.isFinite(reading.vNorm + reading.gradientNorm)) {
        g = await source.gradient(x);
        exact = true;
        return undefined;
      }
      x.set(next);
      g = gradient;
      spent = v;
      exact = reading.exact;
      return reading;
    },
  };
  return iterate;
}

/** b = a − b. Returns b. */
function subtractFrom(a: Float64Array, b: Float64Array): Float64Array {
  for (let j = 0; j < b.length; j++) b[j] = a[j] - b[j];
  return b;
}
