import { norm } from "../linalg/vector.ts";

/** Σ ½·l2ⱼ·uⱼ² + l1ⱼ·|uⱼ|, with a weight for each parameter. */
export interface Penalty {
  l2: Float64Array;
  /** Absent when the penalty is smooth. */
  l1?: Float64Array;
}

/** `units` turns each column's parameter into the size that is penalised. It is 0 for the intercept. */
export function elasticNet(lambda: number, l1Ratio: number, units: Float64Array, outputs: number): Penalty {
  const weigh = (strength: number, power: number): Float64Array => {
    const weights = new Float64Array(outputs * units.length);
    for (let j = 0; j < units.length; j++)
      weights[j] = Math.min(strength * units[j] * (power === 2 ? units[j] : 1), 1e300);
    for (let c = 1; c < outputs; c++) weights.copyWithin(c * units.length, 0, units.length);
    return weights;
  };
  const l2 = weigh(lambda * (1 - l1Ratio), 2);
  return lambda * l1Ratio > 0 ? { l2, l1: weigh(lambda * l1Ratio, 1) } : { l2 };
}

export function penaltyValue({ l1, l2 }: Penalty, u: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < u.length; j++) sum += 0.5 * l2[j] * u[j] * u[j] + (l1 ? l1[j] * Math.abs(u[j]) : 0);
  return sum;
}

/** g += the gradient of the smooth part at u. */
export function addRidge(g: Float64Array, { l2 }: Penalty, u: Float64Array): Float64Array {
  for (let j = 0; j < g.length; j++) g[j] += l2[j] * u[j];
  return g;
}

export function softThreshold(value: number, threshold: number): number {
  return value > threshold ? value - threshold : value < -threshold ? value + threshold : 0;
}

/** The subgradient nearest 0 of a smooth function with slope g, plus l1·|u|. */
export function smallestSubgradient(u: number, g: number, l1: number): number {
  return u === 0 ? softThreshold(g, l1) : g + l1 * Math.sign(u);
}

export function stationarity({ l1 }: Penalty, u: Float64Array, g: Float64Array): number {
  if (!l1) return norm(g);
  let squares = 0;
  for (let j = 0; j < g.length; j++) squares += smallestSubgradient(u[j], g[j], l1[j]) ** 2;
  return Math.sqrt(squares);
}
