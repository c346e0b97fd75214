// The usual spellings of a number, read to the same float as ../scan-number.ts reads them to. That has all the others.
import { longQuotient } from "../long-quotient";

const MINUS: u8 = 45;
const ZERO: u8 = 48;
/** So many digits are exact in float64. A long number has three more at most, which are its tail. */
const EXACT_DIGITS: u32 = 15;
const TAIL: i64 = 1000;
const TOO_MANY_DIGITS: i64 = 1_000_000_000_000_000 * TAIL;
const MOST_DECIMALS = 22;

const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
/** Sixteen bytes from here + n move the first n bytes of a vector to its end, and put zeros before them. */
const TO_END = memory.data<i8>([
  -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
]);
/** For each lane: the digit 0, what takes any other byte past 127, and the weights that join digits, pairs and fours. */
const LANES = memory.data<i32>([0x30303030, 0x76767676, 0x0a010a01, 0x00010064, 0x00012710]);
const SIGNS = memory.data<f64>([1, -1]);

function lanes(index: usize): v128 {
  return v128.load_splat<i32>(LANES + 4 * index);
}

function power(exponent: i32): f64 {
  return load<f64>(POWERS + 8 * exponent);
}

/** The value of the first `count` digits, once the byte at `mark` has been taken out. No branch depends on them. */
function joined(digits: v128, count: i32, mark: i32): i64 {
  const places = v128.load(TO_END + count);
  const aligned = i8x16.swizzle(digits, i8x16.sub(places, i8x16.gt_s(places, i8x16.splat(<i8>(mark - 1)))));
  const pairs = i16x8.shr_u(i16x8.mul(aligned, lanes(2)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, lanes(3));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), lanes(4));
  return <i64>(<u32>i32x4.extract_lane(eights, 0)) * 100_000_000 + <u32>i32x4.extract_lane(eights, 1);
}

/** Goes on with a number that fills a vector. It returns what `numberAt` does. */
function longNumber(first: i64, at: usize, decimals: i32, sign: f64, out: usize): usize {
  let digits = first;
  for (; <u32>load<u8>(at) - ZERO <= 9; at++, decimals++) {
    if (digits >= TOO_MANY_DIGITS / 10 || decimals == MOST_DECIMALS) return 0;
    digits = 10 * digits + (load<u8>(at) - ZERO);
  }
  const size = longQuotient(<f64>(digits / TAIL), <f64>TAIL, <f64>(digits % TAIL), power(decimals));
  store<f64>(out, sign * size);
  return Number.isNaN(size) ? 0 : at;
}

/** Stores a number at `out`, and returns where it ends, or 0. One with leading zeros may be a code, and is left. */
export function numberAt(start: usize, mark: u32, out: usize): usize {
  const isNegative = usize(load<u8>(start) == MINUS);
  const first = start + isNegative;
  const digits = i8x16.sub(v128.load(first), lanes(0));
  const others = i8x16.bitmask(i8x16.add_sat_u(digits, lanes(1))) | (1 << 16);
  const whole = ctz(others);
  if (<u32>whole - 1 >= EXACT_DIGITS || <u32>bswap<u16>(load<u16>(first)) - 0x0101 * <u32>ZERO <= 9) return 0;
  const hasMark = i32(load<u8>(first + whole) == mark);
  const length = ctz(others & (others - hasMark));
  const value = inline.always(joined(digits, length - hasMark, whole));
  const decimals = length - hasMark - whole;
  const sign = load<f64>(SIGNS + 8 * isNegative);
  if (length == 16) return longNumber(value, first + length, decimals, sign, out);
  store<f64>(out, (sign * <f64>value) / power(decimals));
  return first + length;
}
