// With x = k·ln 2 + r and |r| ≤ ½ ln 2, exp(x) = 2ᵏ·(1 + q), and q is a Taylor sum.

/**
 * The lowest argument, which keeps slow denormals away; log₂e; a number whose addition rounds to an integer and leaves
 * it in the low bits; ln 2 in two parts, the first so short that k times it is exact; then 1/n! from n = 1.
 */
const DOUBLES = memory.data<f64>([
  -600,
  Math.LOG2E,
  6755399441055744,
  0.6931471803691238,
  1.9082149292705877e-10,
  1,
  1 / 2.0,
  1 / 6.0,
  1 / 24.0,
  1 / 120.0,
  1 / 720.0,
  1 / 5040.0,
  1 / 40320.0,
  1 / 362880.0,
  1 / 3628800.0,
  1 / 39916800.0,
  1 / 479001600.0,
]);
/** The largest argument whose power of 2 is finite. Float32 is only ever given arguments at or below 0. */
const HIGHEST = memory.data<f64>([709]);
const SINGLES = memory.data<f32>([
  -60,
  Mathf.LOG2E,
  12582912,
  0.693359375,
  -2.1219444e-4,
  1,
  1 / 2.0,
  1 / 6.0,
  1 / 24.0,
  1 / 120.0,
  1 / 720.0,
]);

/** A loaded constant stays in its register, while V8 builds a literal again on each turn of a loop. */
function constant<T>(index: usize): v128 {
  return v128.load_splat<T>((sizeof<T>() == 8 ? DOUBLES : SINGLES) + index * sizeof<T>());
}

function inverseFactorial<T>(n: usize): v128 {
  return constant<T>(n + 4);
}

export function ones<T>(): v128 {
  return inverseFactorial<T>(1);
}

/** a + b·x */
function line<T>(a: v128, b: v128, x: v128): v128 {
  return v128.add<T>(a, v128.mul<T>(b, x));
}

/** Replaces each x by exp(x), or by exp(x) − 1 with no cancellation. */
export function exponentials<T>(values: usize, count: i32, minusOne: bool): void {
  const lowest = constant<T>(0);
  const log2e = constant<T>(1);
  const rounder = constant<T>(2);
  const ln2High = constant<T>(3);
  const ln2Low = constant<T>(4);
  const one = ones<T>();
  const c2 = inverseFactorial<T>(2);
  const c3 = inverseFactorial<T>(3);
  for (const end = values + <usize>count * sizeof<T>(); values < end; values += 16) {
    let x = v128.pmax<T>(v128.load(values), lowest);
    if (sizeof<T>() == 8) x = f64x2.pmin(x, v128.load_splat<f64>(HIGHEST));
    const rounded = line<T>(rounder, x, log2e);
    const k = v128.sub<T>(rounded, rounder);
    const r = v128.sub<T>(v128.sub<T>(x, v128.mul<T>(k, ln2High)), v128.mul<T>(k, ln2Low));
    const r2 = v128.mul<T>(r, r);

    let tail = inverseFactorial<T>(6);
    if (sizeof<T>() == 8) {
      const last = line<T>(line<T>(inverseFactorial<T>(10), inverseFactorial<T>(11), r), inverseFactorial<T>(12), r2);
      const middle = line<T>(line<T>(inverseFactorial<T>(8), inverseFactorial<T>(9), r), last, r2);
      tail = line<T>(line<T>(tail, inverseFactorial<T>(7), r), middle, r2);
    }
    const head = line<T>(line<T>(c2, c3, r), line<T>(inverseFactorial<T>(4), inverseFactorial<T>(5), r), r2);
    const q = line<T>(r, line<T>(head, tail, v128.mul<T>(r2, r2)), r2);

    // k, moved into the exponent of 1, makes 2ᵏ.
    const power = sizeof<T>() == 8 ? i64x2.add(i64x2.shl(rounded, 52), one) : i32x4.add(i32x4.shl(rounded, 23), one);
    v128.store(values, line<T>(minusOne ? v128.sub<T>(power, one) : power, power, q));
  }
}

export const SMALL: f32 = 0.01;

/** Replaces each float32 x, with |x| < SMALL, by exp(x) − 1. Nearly every step of a long run is this short. */
export function smallExpm1(values: usize, count: i32): void {
  const c2 = inverseFactorial<f32>(2);
  const c3 = inverseFactorial<f32>(3);
  for (const end = values + <usize>count * 4; values < end; values += 16) {
    const x = v128.load(values);
    v128.store(values, f32x4.add(x, f32x4.mul(f32x4.mul(x, x), line<f32>(c2, c3, x))));
  }
}
