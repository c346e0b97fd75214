/**
 * Centres sparse columns without touching them. The solver's point u has coefficients for centred columns; the
 * backend's point has the same coefficients, and an intercept (each output's last entry) that absorbs the means.
 * Each method changes its argument in place, except `point`.
 */
export interface Centring {
  /** The backend's point, or move, for the solver's. It may be `u` itself, and lasts until the next call. */
  point(u: Float64Array): Float64Array;
  /** Turns the backend's gradient into the solver's. */
  gradient(g: Float64Array): Float64Array;
  /** Turns the lower triangle of the backend's Gram matrix into the solver's. */
  gram(lower: Float64Array): Float64Array;
}

export function centring(means: Float64Array | undefined, outputs: number): Centring {
  if (!means) return { point: (u) => u, gradient: (g) => g, gram: (lower) => lower };
  const last = means.length;
  const columns = last + 1;
  const x = new Float64Array(outputs * columns);
  return {
    point(u) {
      x.set(u);
      for (let start = 0; start < x.length; start += columns) {
        let absorbed = 0;
        for (let j = 0; j < last; j++) absorbed += means[j] * u[start + j];
        x[start + last] -= absorbed;
      }
      return x;
    },
    gradient(g) {
      for (let start = 0; start < g.length; start += columns) {
        const residual = g[start + last];
        for (let j = 0; j < last; j++) g[start + j] -= means[j] * residual;
      }
      return g;
    },
    gram(lower) {
      const sums = lower.subarray(last * columns);
      for (let j = 0; j < last; j++) {
        const centredSum = sums[j] - means[j] * sums[last];
        for (let k = 0; k <= j; k++) lower[j * columns + k] -= means[j] * sums[k] + means[k] * centredSum;
      }
      for (let j = 0; j < last; j++) sums[j] -= means[j] * sums[last];
      return lower;
    },
  };
}
