// The sums that describe columns and rows, and the standardising that they lead to.
// A staged block has room for one more column than it came with, and its raw rows lie at the end of that room.
import { accumulate, fetchRows, rowsFrom } from "./dense";
import { at, Job, laneSum, loadPair } from "./job";

function stagedRoom(job: Job, first: i32): usize {
  return rowsFrom<f64>(job.values, first, job.rawColumns + 1);
}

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

export function rowSquares(job: Job, first: i32, rows: i32): void {
  for (let i = first; i < first + rows; i++) {
    const start = job.rowStart ? load<i32>(at<i32>(job.rowStart, i)) : i * job.columns;
    const end = job.rowStart ? load<i32>(at<i32>(job.rowStart, i + 1)) : start + job.columns;
    store<f64>(at<f64>(job.state, i), squares(at<f64>(job.values, start), at<f64>(job.values, end)));
  }
}

/** Adds Σw·d, and after it Σw·d², where d is a value less its column's pivot. */
export function denseSums(job: Job, first: i32, rows: i32, result: usize): void {
  const width = <usize>job.columns * 8;
  const pivots = job.input;
  const second = at<f64>(result, job.stride);
  let row = job.rawColumns ? at<f64>(stagedRoom(job, first), rows) : rowsFrom<f64>(job.values, first, job.columns);
  if (job.rawColumns) fetchRows(row, rows, job.columns);
  for (let i = first; i < first + rows; i += 4, row += 4 * width) {
    // A sample leaves most rows with no weight.
    if (!v128.any_true(v128.or(v128.load(at<f64>(job.weights, i)), v128.load(at<f64>(job.weights, i), 16)))) continue;
    const w0 = v128.load_splat<f64>(at<f64>(job.weights, i));
    const w1 = v128.load_splat<f64>(at<f64>(job.weights, i + 1));
    const w2 = v128.load_splat<f64>(at<f64>(job.weights, i + 2));
    const w3 = v128.load_splat<f64>(at<f64>(job.weights, i + 3));
    for (let j: usize = 0; j < width; j += 16) {
      const pivot = v128.load(pivots + j);
      const d0 = f64x2.sub(v128.load(row + j), pivot);
      const d1 = f64x2.sub(v128.load(row + width + j), pivot);
      const d2 = f64x2.sub(v128.load(row + 2 * width + j), pivot);
      const d3 = f64x2.sub(v128.load(row + 3 * width + j), pivot);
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

/**
 * Rewrites a staged block from the start of its room, and leaves each row's squares in `job.state`. The input has
 * `stride` shifts, then as many scales, then the byte offsets of `outputs` kept columns. Any column after those is 1.
 */
export function standardize(job: Job, first: i32, rows: i32): void {
  const shifts = job.input;
  const scales = at<f64>(shifts, job.stride);
  const places = at<f64>(scales, job.stride);
  const kept = job.outputs;
  let out = stagedRoom(job, first);
  let row = at<f64>(out, rows);
  fetchRows(row, rows, job.rawColumns);
  for (let i = first; i < first + rows; i++, row = at<f64>(row, job.rawColumns), out = at<f64>(out, job.columns)) {
    let sums = f64x2.splat(0);
    for (let k = 0; k < kept; k += 2) {
      const raw = loadPair(row + load<usize>(at<usize>(places, k)), row + load<usize>(at<usize>(places, k), 4));
      const pair = f64x2.mul(f64x2.sub(raw, v128.load(at<f64>(shifts, k))), v128.load(at<f64>(scales, k)));
      v128.store(at<f64>(out, k), pair);
      sums = f64x2.add(sums, f64x2.mul(pair, pair));
    }
    if (job.columns > kept) store<f64>(at<f64>(out, kept), 1);
    store<f64>(at<f64>(job.state, i), laneSum(sums) + <f64>(job.columns - kept));
  }
}
