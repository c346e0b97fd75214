// exp for arguments at or below 0. With x = k·ln 2 + r and |r| ≤ ½ ln 2, exp(x) = 2ᵏ·(1 + q), and q is a Taylor sum.
// Constants come from memory because engines rebuild a vector literal with several instructions at each use.

/** The lowest argument; log₂e; a number whose addition rounds to an integer; ln 2 in two parts; 1; then 1/n!. */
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
  1 / 5040.0,
]);

function constant<T>(index: usize): v128 {
  return v128.load_splat<T>((sizeof<T>() == 8 ? DOUBLES : SINGLES) + index * sizeof<T>());
}

export function one<T>(): v128 {
  return constant<T>(5);
}

/** 1/n! + r/(n + 1)! */
function terms<T>(n: usize, r: v128): v128 {
  return v128.add<T>(constant<T>(n + 4), v128.mul<T>(constant<T>(n + 5), r));
}

/** exp(x), or exp(x) − 1 with no cancellation. Arguments are raised to the lowest, which keeps denormals away. */
export function exponential<T>(argument: v128, minusOne: bool): v128 {
  const x = v128.pmax<T>(argument, constant<T>(0));
  const rounded = v128.add<T>(v128.mul<T>(x, constant<T>(1)), constant<T>(2));
  const k = v128.sub<T>(rounded, constant<T>(2));
  const r = v128.sub<T>(v128.sub<T>(x, v128.mul<T>(k, constant<T>(3))), v128.mul<T>(k, constant<T>(4)));
  const r2 = v128.mul<T>(r, r);

  let tail = terms<T>(6, r);
  if (sizeof<T>() == 8) {
    const last = v128.add<T>(terms<T>(10, r), v128.mul<T>(r2, constant<T>(16)));
    tail = v128.add<T>(tail, v128.mul<T>(r2, v128.add<T>(terms<T>(8, r), v128.mul<T>(r2, last))));
  }
  const head = v128.add<T>(terms<T>(2, r), v128.mul<T>(r2, terms<T>(4, r)));
  const q = v128.add<T>(r, v128.mul<T>(r2, v128.add<T>(head, v128.mul<T>(v128.mul<T>(r2, r2), tail))));

  // The low bits of `rounded` hold k; moved into the exponent of 1, they make 2ᵏ.
  const power =
    sizeof<T>() == 8 ? i64x2.add(i64x2.shl(rounded, 52), one<T>()) : i32x4.add(i32x4.shl(rounded, 23), one<T>());
  return v128.add<T>(v128.mul<T>(power, q), minusOne ? v128.sub<T>(power, one<T>()) : power);
}
