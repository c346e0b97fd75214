// With x = 2ᵏ·m and √½ ≤ m < √2, log x = k·ln 2 + 2·atanh(s), where s = (m − 1)/(m + 1) is at most 0.172 in size.

/** 1/3, 1/5, …, as far as s²⁰/21 counts. */
const ODD_INVERSES = memory.data<f64>([
  1 / 3.0,
  1 / 5.0,
  1 / 7.0,
  1 / 9.0,
  1 / 11.0,
  1 / 13.0,
  1 / 15.0,
  1 / 17.0,
  1 / 19.0,
  1 / 21.0,
]);

/** Two neighbouring terms of the series, from term k on. */
function twoTerms(k: usize, square: v128): v128 {
  const own = v128.load_splat<f64>(ODD_INVERSES + 8 * k);
  return f64x2.add(own, f64x2.mul(square, v128.load_splat<f64>(ODD_INVERSES + 8 * k, 8)));
}

/** Replaces each positive float64 x by log x, or by log(1 + x) with no loss of a small x's digits. */
export function logarithms(values: usize, count: i32, plusOne: bool): void {
  const one = f64x2.splat(1);
  const rootHalf = f64x2.splat(Math.SQRT1_2);
  const twoTo52 = f64x2.splat(4503599627370496);
  for (const end = values + <usize>count * 8; values < end; values += 16) {
    const given = v128.load(values);
    const x = plusOne ? f64x2.add(one, given) : given;
    // The bits of x less those of √½ hold k in the exponent's place. Put under those of 2⁵², they become a float.
    const biased = i64x2.shr_u(i64x2.add(i64x2.sub(x, rootHalf), one), 52);
    const k = f64x2.sub(f64x2.sub(v128.or(biased, twoTo52), twoTo52), f64x2.splat(1023));
    const m = i64x2.add(i64x2.sub(x, i64x2.shl(biased, 52)), one);
    const less = plusOne ? v128.bitselect(given, f64x2.sub(m, one), f64x2.eq(m, x)) : f64x2.sub(m, one);
    const s = f64x2.div(less, f64x2.add(m, one));
    const square = f64x2.mul(s, s);
    // Estrin's scheme has a third of the steps that wait for one another in Horner's.
    const fourth = f64x2.mul(square, square);
    const eighth = f64x2.mul(fourth, fourth);
    const low = f64x2.add(inline.always(twoTerms(0, square)), f64x2.mul(fourth, inline.always(twoTerms(2, square))));
    const middle = f64x2.add(inline.always(twoTerms(4, square)), f64x2.mul(fourth, inline.always(twoTerms(6, square))));
    const high = f64x2.add(middle, f64x2.mul(eighth, inline.always(twoTerms(8, square))));
    const series = f64x2.mul(square, f64x2.add(low, f64x2.mul(eighth, high)));
    const half = f64x2.add(s, f64x2.mul(s, series));
    v128.store(values, f64x2.add(f64x2.mul(k, f64x2.splat(Math.LN2)), f64x2.add(half, half)));
  }
}
