// Passes over the float32 copy of a dense matrix. They read half the bytes, and multiply twice as many numbers at once.
import { addWidened, denseBackward, denseForward, narrow } from "./dense";
import { rowFunction } from "./families/index";
import { logisticChanges } from "./families/logistic";
import { at, Job, laneSum } from "./job";

export function singlesFrom(job: Job, first: i32): usize {
  return job.singles + <usize>first * job.singlesWidth;
}

/** Standardises narrowed rows in place, with float32 shifts and scales, and leaves their squares in `job.state`. */
export function standardizeSingles(job: Job, first: i32, rows: i32): void {
  const shifts = job.shifts;
  const scales = job.scales;
  const kept = job.kept;
  const width = job.singlesWidth;
  const straight = <usize>(job.unmoved & ~3) * 4;
  for (let i = first, row = singlesFrom(job, first); i < first + rows; i++, row += width) {
    let squares = f32x4.splat(0);
    for (let j: usize = 0; j < straight; j += 16) {
      const four = f32x4.mul(f32x4.sub(v128.load(row + j), v128.load(shifts + j)), v128.load(scales + j));
      v128.store(row + j, four);
      squares = f32x4.add(squares, f32x4.mul(four, four));
    }
    let rest = <f32>(job.columns - kept);
    for (let k = job.unmoved & ~3; k < kept; k++) {
      const raw = load<f32>(at<f32>(row, load<i32>(at<i32>(job.places, k))));
      const value = (raw - load<f32>(at<f32>(shifts, k))) * load<f32>(at<f32>(scales, k));
      store<f32>(at<f32>(row, k), value);
      rest += value * value;
    }
    for (let k = kept; <usize>k * 4 < width; k++) store<f32>(at<f32>(row, k), <f32>(k < job.columns));
    const halves = f32x4.add(squares, v128.shuffle<f64>(squares, squares, 1, 1));
    store<f64>(at<f64>(job.state, i), laneSum(f64x2.promote_low_f32x4(halves)) + rest);
  }
}

/** result += Aᵀ·r. Only one block is summed in float32, so that rounding does not grow with the number of rows. */
function addTransposed(job: Job, block: usize, rows: i32, r: usize, sums: usize, next: usize, result: usize): void {
  for (let j = 0; j < job.stride; j += 4) v128.store(at<f32>(sums, j), f32x4.splat(0));
  denseBackward<f32>(block, rows, job.columns, job.singlesWidth, r, sums, next);
  for (let j = 0; j < job.stride; j += 4) addWidened(at<f64>(result, j), v128.load(at<f32>(sums, j)));
}

function nextBlock(job: Job, first: i32, rows: i32): usize {
  return singlesFrom(job, first + 2 * rows <= job.rows ? first + rows : first);
}

/**
 * The change of gradient for the move `job.input`, under any family. Only the products are float32: the linear
 * predictors, the slopes and their differences stay float64, so the error is relative to the change.
 */
export function estimateBlock(job: Job, first: i32, rows: i32, result: usize, scratch: usize): void {
  const block = singlesFrom(job, first);
  const changes = at<f32>(scratch, job.stride);
  const r = at<f32>(changes, rows);
  for (let c = 0; c < job.outputs; c++) {
    denseForward<f32>(block, rows, job.columns, job.singlesWidth, at<f32>(job.input, c * job.stride), changes);
    const etas = at<f64>(job.etas, c * job.rows + first);
    for (let i = 0; i < rows; i += 4) addWidened(at<f64>(etas, i), v128.load(at<f32>(changes, i)));
  }
  rowFunction(job, first, rows, r, false);
  for (let c = 0; c < job.outputs; c++) {
    const now = at<f64>(r, c * rows);
    const before = at<f64>(job.residuals, c * job.rows + first);
    for (let i: usize = 0; i < <usize>rows * 8; i += 32) {
      const low = v128.load(now + i);
      const high = v128.load(now + i, 16);
      const change = narrow(f64x2.sub(low, v128.load(before + i)), f64x2.sub(high, v128.load(before + i, 16)));
      v128.store(changes + i / 2, change);
      v128.store(before + i, low);
      v128.store(before + i, high, 16);
    }
    const next = c == 0 ? nextBlock(job, first, rows) : block;
    addTransposed(job, block, rows, changes, scratch, next, at<f64>(result, c * job.stride));
  }
}

/** The same for the logistic loss, wholly in float32, which is quicker still over thousands of short steps. */
export function changeBlock(job: Job, first: i32, rows: i32, result: usize, r: usize): void {
  const block = singlesFrom(job, first);
  denseForward<f32>(block, rows, job.columns, job.singlesWidth, job.input, r);
  logisticChanges(job, first, rows, r);
  addTransposed(job, block, rows, r, at<f32>(r, rows), nextBlock(job, first, rows), result);
}

/** result += Aᵀ·W·A·input over chosen rows, which are first copied side by side. The weights are float32 too. */
export function singlesSandwichBlock(job: Job, first: i32, rows: i32, result: usize, sums: usize): void {
  const width = job.singlesWidth;
  const r = at<f32>(sums, job.stride);
  const block = at<f32>(r, rows);
  for (let i = 0; i < rows; i++) {
    const row = singlesFrom(job, load<i32>(at<i32>(job.chosen, first + i)));
    for (let j: usize = 0; j < width + 32; j += 16) v128.store(block + <usize>i * width + j, v128.load(row + j));
  }
  for (let c = 0; c < job.outputs; c++) {
    denseForward<f32>(block, rows, job.columns, width, at<f32>(job.input, c * job.stride), r);
    for (let i = 0; i < rows; i += 4)
      v128.store(at<f32>(r, i), f32x4.mul(v128.load(at<f32>(r, i)), v128.load(at<f32>(job.weights, first + i))));
    addTransposed(job, block, rows, r, sums, block, at<f64>(result, c * job.stride));
  }
}
