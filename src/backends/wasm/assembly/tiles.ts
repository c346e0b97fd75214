// Adds the products of packed panels to a lower triangle. T is f64 for exact panels, and i32 for pairs of integers.
import { accumulate } from "./dense";
import { at, SquareJob } from "./job";
import { panelsOf, STEP_BYTES, termsPerBlock, unitsOf } from "./panels";

function multiplyAdd<T>(sum: v128, a: v128, b: v128): v128 {
  return isFloat<T>() ? f64x2.add(sum, f64x2.mul(a, b)) : i32x4.add(sum, i32x4.dot_i16x8_s(a, b));
}

function addIntegers(out: usize, sums: v128, unit: v128, units: usize): void {
  const high = f64x2.convert_low_i32x4_s(v128.shuffle<i64>(sums, sums, 1, 1));
  accumulate(out, f64x2.mul(f64x2.convert_low_i32x4_s(sums), f64x2.mul(unit, v128.load(units))));
  accumulate(out + 16, f64x2.mul(high, f64x2.mul(unit, v128.load(units, 16))));
}

/** Adds one row of a tile, times the number at `unit`. Integers are also multiplied by their columns' units. */
function addTileRow<T>(out: usize, a: v128, b: v128, unit: usize, units: usize): void {
  const factor = v128.load_splat<f64>(unit);
  if (isFloat<T>()) {
    accumulate(out, f64x2.mul(factor, a));
    accumulate(out + 16, f64x2.mul(factor, b));
  } else {
    inline.always(addIntegers(out, a, factor, units));
    inline.always(addIntegers(out + 32, b, factor, units + 32));
  }
}

/** Four entries of the panel at `left` against all of the panel `right`. Its eight sums stay in registers. */
function tile<T>(left: usize, right: usize, end: usize, out: usize, outWidth: usize, unit: usize, units: usize): void {
  let a0 = i32x4.splat(0);
  let a1 = a0;
  let a2 = a0;
  let a3 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let b3 = a0;
  do {
    const a = v128.load(right);
    const b = v128.load(right, 16);
    let factor = v128.load_splat<T>(left);
    a0 = multiplyAdd<T>(a0, factor, a);
    b0 = multiplyAdd<T>(b0, factor, b);
    factor = v128.load_splat<T>(left, sizeof<T>());
    a1 = multiplyAdd<T>(a1, factor, a);
    b1 = multiplyAdd<T>(b1, factor, b);
    factor = v128.load_splat<T>(left, 2 * sizeof<T>());
    a2 = multiplyAdd<T>(a2, factor, a);
    b2 = multiplyAdd<T>(b2, factor, b);
    factor = v128.load_splat<T>(left, 3 * sizeof<T>());
    a3 = multiplyAdd<T>(a3, factor, a);
    b3 = multiplyAdd<T>(b3, factor, b);
    left += STEP_BYTES;
    right += STEP_BYTES;
  } while (right < end);
  inline.always(addTileRow<T>(out, a0, b0, unit, units));
  inline.always(addTileRow<T>(out + outWidth, a1, b1, unit + 8, units));
  inline.always(addTileRow<T>(out + 2 * outWidth, a2, b2, unit + 16, units));
  inline.always(addTileRow<T>(out + 3 * outWidth, a3, b3, unit + 24, units));
}

const PLUS = memory.data<f64>([1, 1, 1, 1]);
const MINUS = memory.data<f64>([-1, -1, -1, -1]);

/** One strip of the square's rows. Its sums are taken in the order of the terms, whichever thread takes it. */
export function addProducts<T>(job: SquareJob, chunk: i32): void {
  const entries = <i32>(STEP_BYTES / sizeof<T>());
  const panelBytes = <usize>job.steps * STEP_BYTES;
  const outWidth = <usize>job.stride * 8;
  const first = chunk * job.strip;
  const end = min(job.size, first + job.strip);
  for (let block = 0, left = job.depth; left > 0; block++, left -= termsPerBlock(job)) {
    const usedBytes = <usize>min(job.steps, isFloat<T>() ? left : (left + 1) / 2) * STEP_BYTES;
    const units = unitsOf(job, block);
    const panels = panelsOf(job, block);
    for (let k = 0, right = panels; k < end; k += entries, right += panelBytes) {
      for (let j = max(first, k); j < end; j += 4) {
        const own = at<T>(panels + <usize>(j / entries) * panelBytes, j % entries);
        const unit = isFloat<T>() ? (job.subtracts ? MINUS : PLUS) : at<f64>(units, j);
        const out = at<f64>(job.square + <usize>j * outWidth, k);
        tile<T>(own, right, right + usedBytes, out, outWidth, unit, at<f64>(units, k));
      }
    }
  }
}
