/** A convex term of the objective that need not be smooth. A step meets it through its proximal map. */
export interface Penalty {
  value(x: Float64Array): number;
  /**
   * Writes to `s` the move prox(x − h·g) − x, where entry j has the stepsize hⱼ = t·reach[j]. Giving the move, rather
   * than the new point, keeps the digits of a small one.
   */
  prox(x: Float64Array, g: Float64Array, t: number, reach: Float64Array, s: Float64Array): void;
  /** The norm of the subgradient nearest 0, where the smooth part's gradient is g. It is 0 exactly at an optimum. */
  stationarity(x: Float64Array, g: Float64Array): number;
}
