// Draws rows by their importance, as solver/sample.ts does, and copies chosen ones.
import { rowsFrom } from "./dense";
import { at, Job, laneSum, widePair } from "./job";
import { singlesFrom } from "./singles";

const GOLDEN_STRIDE: u32 = 0x9e3779b9;

/** `job.input` points to this. ../samples.ts writes it in this order. */
@unmanaged
class Draw {
  rate: f64;
  /** The address of the rows' squared lengths. */
  squares: usize;
  /** Those of the results, how many they have room for, and how many they hold. */
  rows: usize;
  chances: usize;
  most: i32;
  count: i32;
}

/** Writes each row's importance. Several outputs are the classes of a softmax. */
function weighRows(job: Job, first: i32, rows: i32, out: usize): void {
  const squares = at<f64>(changetype<Draw>(job.input).squares, first);
  const weights = at<f64>(job.weights, first);
  const curvatures = at<f64>(job.state, first);
  const classes = job.outputs > 1 ? job.outputs : 0;
  const apart = <usize>job.rows * 8;
  const columns = f64x2.splat(<f64>job.columns);
  const zero = f64x2.splat(0);
  for (let i: usize = 0; i < <usize>rows * 8; i += 16) {
    let trace = classes ? zero : v128.load(curvatures + i);
    for (let c = 0; c < classes; c++) {
      const p = v128.load(curvatures + <usize>c * apart + i);
      trace = f64x2.add(trace, f64x2.sub(p, f64x2.mul(p, p)));
    }
    const weight = v128.load(weights + i);
    const size = f64x2.mul(weight, f64x2.add(v128.load(squares + i), columns));
    v128.store(out + i, v128.and(f64x2.mul(size, trace), f64x2.gt(weight, zero)));
  }
}

/** Adds the number of rows that are sure to be drawn, and after it the importance of the others. */
export function tallyRows(job: Job, first: i32, rows: i32, result: usize, importances: usize): void {
  weighRows(job, first, rows, importances);
  const rate = f64x2.splat(changetype<Draw>(job.input).rate);
  const one = f64x2.splat(1);
  let sure = f64x2.splat(0);
  let rest = sure;
  for (let i: usize = 0; i < <usize>rows * 8; i += 16) {
    const importance = v128.load(importances + i);
    const isSure = f64x2.ge(f64x2.mul(importance, rate), one);
    sure = f64x2.add(sure, v128.and(one, isSure));
    rest = f64x2.add(rest, v128.andnot(importance, isSure));
  }
  store<f64>(result, load<f64>(result) + laneSum(sure));
  store<f64>(result, load<f64>(result, 8) + laneSum(rest), 8);
}

/** The job has one chunk, so that the rows come in order. Each is written down, and counted only if it is drawn. */
export function drawRows(job: Job, first: i32, rows: i32, importances: usize): void {
  weighRows(job, first, rows, importances);
  const draw = changetype<Draw>(job.input);
  const rate = draw.rate;
  const drawn = draw.rows;
  const chances = draw.chances;
  const most = draw.most;
  let count = draw.count;
  for (let i = 0; i < rows && count < most; i++) {
    const chance = load<f64>(at<f64>(importances, i)) * rate;
    store<i32>(at<i32>(drawn, count), first + i);
    store<f64>(at<f64>(chances, count), chance);
    count += <i32>(<f64>(<u32>(first + i + 1) * GOLDEN_STRIDE) < chance * 4294967296);
  }
  draw.count = count;
}

function copyRow<T>(row: usize, columns: i32, out: usize): void {
  let j = 0;
  for (; j + 1 < columns; j += 2) v128.store(at<f64>(out, j), widePair<T>(at<T>(row, j)));
  if (j < columns) store<f64>(at<f64>(out, j), <f64>load<T>(at<T>(row, j)));
}

/** Copies the chosen rows of a dense matrix to `job.state`, from the float32 copy if there is one. */
export function gatherRows(job: Job, first: i32, rows: i32): void {
  const columns = job.columns;
  for (let k = first; k < first + rows; k++) {
    const row = load<i32>(at<i32>(job.chosen, k));
    const out = rowsFrom<f64>(job.state, k, columns);
    if (job.singles) copyRow<f32>(singlesFrom(job, row), columns, out);
    else copyRow<f64>(rowsFrom<f64>(job.values, row, columns), columns, out);
  }
}
