/** P(|Z| > |z|) for a standard normal Z, with full relative accuracy far out in the tail. */
export function twoSidedP(z: number): number {
  const x = Math.abs(z);
  const density = Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);
  if (x < 2) {
    // Φ(x) − ½ = φ(x)·(x + x³/3 + x⁵/(3·5) + …)
    let series = 0;
    for (let term = x, n = 3; n < 80; n += 2) {
      series += term;
      term *= (x * x) / n;
    }
    return 1 - 2 * density * series;
  }
  // Laplace's continued fraction: 1 − Φ(x) = φ(x)/(x + 1/(x + 2/(x + …)))
  let fraction = x;
  for (let n = 200; n > 0; n--) fraction = x + n / fraction;
  return (2 * density) / fraction;
}
