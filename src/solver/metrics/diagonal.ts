// M is diagonal, from each column's mean square.
import type { Metric } from "./metric.ts";

/** Rows grow flatter as a fit goes on, and this metric is built only at its start. */
const FLATTENING = 0.8;

export function diagonalMetric(meanSquares: Float64Array): Metric {
  return {
    cost: () => Number.POSITIVE_INFINITY,
    async build(curvature) {
      const typical = FLATTENING * curvature.mean();
      return (penalty) => {
        const reach = penalty.l2.map((l2, j) => 1 / (typical * meanSquares[j % meanSquares.length] + l2));
        return {
          move(x, g, t, s) {
            penalty.prox(x, g, t, reach, s);
            let squares = 0;
            for (let j = 0; j < s.length; j++) squares += (s[j] * s[j]) / reach[j];
            return Math.sqrt(squares);
          },
          changeNorm(v) {
            let squares = 0;
            for (let j = 0; j < v.length; j++) squares += v[j] * v[j] * reach[j];
            return Math.sqrt(squares);
          },
          stationarity: (x, g) => penalty.stationarity(x, g),
        };
      };
    },
  };
}
