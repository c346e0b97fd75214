// The sums that describe columns and rows.
import { accumulate } from "./dense";
import { at, Job, laneSum, widePair } from "./job";

function squares(start: usize, end: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (; start + 32 <= end; start += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(start), v128.load(start)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(start, 16), v128.load(start, 16)));
  }
  let sum = laneSum(f64x2.add(even, odd));
  for (; start < end; start += 8) sum += load<f64>(start) * load<f64>(start);
  return sum;
}

export function rowSquares(job: Job, first: i32, rows: i32, block: usize): void {
  const values = job.rowStart ? job.values : block;
  for (let i = first; i < first + rows; i++) {
    const start = job.rowStart ? load<i32>(at<i32>(job.rowStart, i)) : (i - first) * job.columns;
    const end = job.rowStart ? load<i32>(at<i32>(job.rowStart, i + 1)) : start + job.columns;
    store<f64>(at<f64>(job.state, i), squares(at<f64>(values, start), at<f64>(values, end)));
  }
}

/** Adds Σw·d, and after it Σw·d², where d is a value less its column's pivot. The block is at `row`. */
export function denseSums<T>(job: Job, first: i32, rows: i32, row: usize, result: usize): void {
  const width = <usize>job.columns * sizeof<T>();
  const end = <usize>job.columns * 8;
  const pivots = job.input;
  const second = at<f64>(result, job.stride);
  for (let i = first; i < first + rows; i += 4, row += 4 * width) {
    // A sample leaves most rows with no weight.
    if (!v128.any_true(v128.or(v128.load(at<f64>(job.weights, i)), v128.load(at<f64>(job.weights, i), 16)))) continue;
    const w0 = v128.load_splat<f64>(at<f64>(job.weights, i));
    const w1 = v128.load_splat<f64>(at<f64>(job.weights, i + 1));
    const w2 = v128.load_splat<f64>(at<f64>(job.weights, i + 2));
    const w3 = v128.load_splat<f64>(at<f64>(job.weights, i + 3));
    for (let j: usize = 0, a = row; j < end; j += 16, a += 2 * sizeof<T>()) {
      const pivot = v128.load(pivots + j);
      const d0 = f64x2.sub(widePair<T>(a), pivot);
      const d1 = f64x2.sub(widePair<T>(a + width), pivot);
      const d2 = f64x2.sub(widePair<T>(a + 2 * width), pivot);
      const d3 = f64x2.sub(widePair<T>(a + 3 * width), pivot);
      const e0 = f64x2.mul(w0, d0);
      const e1 = f64x2.mul(w1, d1);
      const e2 = f64x2.mul(w2, d2);
      const e3 = f64x2.mul(w3, d3);
      const low = f64x2.add(f64x2.mul(e0, d0), f64x2.mul(e1, d1));
      accumulate(result + j, f64x2.add(f64x2.add(e0, e1), f64x2.add(e2, e3)));
      accumulate(second + j, f64x2.add(low, f64x2.add(f64x2.mul(e2, d2), f64x2.mul(e3, d3))));
    }
  }
}

/** The pivots may be absent. A column's two sums lie side by side, so that one line of the cache serves both. */
export function sparseSums<Index>(job: Job, first: i32, rows: i32, result: usize): void {
  const values = job.values;
  const columnIndex = job.columnIndex;
  const pivots = job.input;
  for (let i = first; i < first + rows; i++) {
    const weight = load<f64>(at<f64>(job.weights, i));
    const end = load<i32>(at<i32>(job.rowStart, i + 1));
    for (let e = load<i32>(at<i32>(job.rowStart, i)); e < end; e++) {
      const column = <i32>load<Index>(at<Index>(columnIndex, e));
      const value = load<f64>(at<f64>(values, e)) - (pivots ? load<f64>(at<f64>(pivots, column)) : 0);
      const both = f64x2.replace_lane(f64x2.splat(weight * value), 1, weight * value * value);
      accumulate(at<v128>(result, column), both);
    }
  }
}
