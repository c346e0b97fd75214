/** From here on, the terms of Stirling's series that are left out are below 1e-16. */
const STIRLING_FROM = 16;

/** log Γ(x) less (x − ½)·log x − x + ½·log 2π, for a large x. */
function stirlingRest(x: number): number {
  const s = 1 / (x * x);
  return (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x;
}

/** log Γ(x), for x > 0. */
export function logGamma(x: number): number {
  let product = 1;
  for (; x < STIRLING_FROM; x++) product *= x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + stirlingRest(x) - Math.log(product);
}

/** log Γ(x + ½) − log Γ(x), in a form that does not cancel for a large x. */
export function logGammaHalfStep(x: number): number {
  if (x < STIRLING_FROM) return logGamma(x + 0.5) - logGamma(x);
  return Math.log(x) / 2 + (x * Math.log1p(0.5 / x) - 0.5) + stirlingRest(x + 0.5) - stirlingRest(x);
}
