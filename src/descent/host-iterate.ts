import { norm } from "../linalg/vector.ts";
import type { GradientSource, Iterate } from "./iterate.ts";

/** How a gradient becomes a move, and how both are measured. */
export interface Geometry {
  /** Writes to `s` the move from x, for the gradient g and the stepsize t. Returns ‖s‖. */
  move(x: Float64Array, g: Float64Array, t: number, s: Float64Array): number;
  /** Corrects `next`, which holds x + s, where the rounding of that sum matters: a move to a bound must end on it. */
  land?(next: Float64Array, x: Float64Array, s: Float64Array): void;
  /** ‖v‖, for the change from the gradient of the last move to `nextGradient`. */
  changeNorm(v: Float64Array, nextGradient: Float64Array): number;
  /** The size of gradient that the run stops on. It is 0 exactly at an optimum. */
  stationarity(x: Float64Array, g: Float64Array): number;
}

export const euclidean: Geometry = {
  move(_x, g, t, s) {
    for (let j = 0; j < s.length; j++) s[j] = -t * g[j];
    return norm(s);
  },
  changeNorm: norm,
  stationarity: (_x, g) => norm(g),
};

export interface HostIterate extends Iterate {
  geometry: Geometry;
  /** The gradient at x, once there has been a refresh. The next step overwrites it. */
  readonly g: Float64Array;
  /** `refresh` must be called after this. */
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
    get g() {
      return g;
    },
    moveTo(point) {
      x.set(point);
      exact = false;
    },
    async refresh() {
      if (!exact) g = await source.gradient(x);
      exact = true;
      return iterate.geometry.stationarity(x, g);
    },
    async estimate() {
      const rough = await source.estimate?.(x);
      if (rough) g = rough;
      return rough && iterate.geometry.stationarity(x, g);
    },
    async step(stepsize) {
      const { move, land, changeNorm, stationarity } = iterate.geometry;
      const sNorm = move(x, g, stepsize, s);
      const { isFinitePoint, lostInRounding } = advance(x, s, next);
      if (!isFinitePoint) return undefined;
      land?.(next, x, s);

      const change = await source.change?.(s);
      const rough = change ? g : source.estimate && (await source.estimate(next));
      const gradient = rough ?? (await source.gradient(next, spent));
      const v = change ?? g;
      const sDotV = change ? addChange(g, change, s) : turnIntoChange(g, gradient, s);
      const reading = {
        sNorm,
        vNorm: changeNorm(v, gradient),
        sDotV,
        gradientNorm: stationarity(next, gradient),
        exact: !rough,
        lostInRounding,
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

// Each of these does in one pass what would take several, since a wide fit's vectors do not stay in the cache.

/** next = x + s */
function advance(
  x: Float64Array,
  s: Float64Array,
  next: Float64Array,
): { isFinitePoint: boolean; lostInRounding: boolean } {
  let squares = 0;
  let lostInRounding = true;
  for (let j = 0; j < x.length; j++) {
    const entry = x[j] + s[j];
    next[j] = entry;
    squares += entry * entry;
    if (entry !== x[j]) lostInRounding = false;
  }
  return { isFinitePoint: Number.isFinite(squares) || Number.isFinite(norm(next)), lostInRounding };
}

/** g += v. Returns sᵀv. */
function addChange(g: Float64Array, v: Float64Array, s: Float64Array): number {
  let sDotV = 0;
  for (let j = 0; j < g.length; j++) {
    g[j] += v[j];
    sDotV += s[j] * v[j];
  }
  return sDotV;
}

/** Overwrites g with v = nextGradient − g. Returns sᵀv. */
function turnIntoChange(g: Float64Array, nextGradient: Float64Array, s: Float64Array): number {
  let sDotV = 0;
  for (let j = 0; j < g.length; j++) {
    const change = nextGradient[j] - g[j];
    g[j] = change;
    sDotV += s[j] * change;
  }
  return sDotV;
}
