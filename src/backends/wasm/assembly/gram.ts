// The lower triangle of Σ w·a·aᵀ over chosen rows, for each of `job.outputs` sets of weights.
import { accumulate, addWidened, narrow } from "./dense";
import { at, Job } from "./job";
import { scatter } from "./sparse";

// A panel is 32 bytes of each row in the block, one row after another, so that a tile reads two straight runs.
const PANEL_WIDTH: usize = 32;

function packPanels<T>(job: Job, first: i32, rows: i32, out: usize): void {
  const width = <usize>job.columns * 8;
  const paddedWidth = <usize>job.stride * 8;
  const panelBytes = <usize>rows * PANEL_WIDTH;
  for (let k = 0; k < rows; k++) {
    const row = job.values + <usize>load<i32>(at<i32>(job.input, first + k)) * width;
    let target = out + <usize>k * PANEL_WIDTH;
    for (let a = row; a < row + paddedWidth; a += (PANEL_WIDTH * 8) / sizeof<T>(), target += panelBytes) {
      if (sizeof<T>() == 8) {
        v128.store(target, v128.load(a));
        v128.store(target, v128.load(a, 16), 16);
      } else {
        v128.store(target, narrow(a));
        v128.store(target, narrow(a + 32), 16);
      }
    }
  }
}

/** Stores each row's weight as a whole vector. */
function spreadWeights<T>(job: Job, set: i32, first: i32, rows: i32, out: usize): void {
  const weights = at<f64>(job.weights, set * job.rows + first);
  for (let k = 0; k < rows; k++, out += 16) {
    const weight = load<f64>(at<f64>(weights, k));
    // Weights this small add nothing, and would make float32 denormals, which are slow.
    v128.store(out, sizeof<T>() == 8 ? f64x2.splat(weight) : f32x4.splat(abs(weight) < 1e-30 ? 0 : <f32>weight));
  }
}

function weighPanel<T>(weights: usize, rows: i32, panel: usize, out: usize): void {
  for (let k = 0; k < rows; k++, weights += 16, panel += PANEL_WIDTH, out += PANEL_WIDTH) {
    const w = v128.load(weights);
    v128.store(out, v128.mul<T>(w, v128.load(panel)));
    v128.store(out, v128.mul<T>(w, v128.load(panel, 16)), 16);
  }
}

/** Adds one row of a tile to the result, which is float64 whatever T is. */
function addTileRow<T>(out: usize, a: v128, b: v128): void {
  if (sizeof<T>() == 8) {
    accumulate(out, a);
    accumulate(out + 16, b);
  } else {
    inline.always(addWidened(out, a));
    inline.always(addWidened(out + 32, b));
  }
}

/** Four columns of `left` against all of the panel `right`. Its eight sums stay in registers. */
function tile<T>(left: usize, right: usize, rows: i32, out: usize, outWidth: usize): void {
  let a0 = i32x4.splat(0);
  let a1 = a0;
  let a2 = a0;
  let a3 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let b3 = a0;
  const end = right + <usize>rows * PANEL_WIDTH;
  do {
    const a = v128.load(right);
    const b = v128.load(right, 16);
    let factor = v128.load_splat<T>(left);
    a0 = v128.add<T>(a0, v128.mul<T>(factor, a));
    b0 = v128.add<T>(b0, v128.mul<T>(factor, b));
    factor = v128.load_splat<T>(left, sizeof<T>());
    a1 = v128.add<T>(a1, v128.mul<T>(factor, a));
    b1 = v128.add<T>(b1, v128.mul<T>(factor, b));
    factor = v128.load_splat<T>(left, 2 * sizeof<T>());
    a2 = v128.add<T>(a2, v128.mul<T>(factor, a));
    b2 = v128.add<T>(b2, v128.mul<T>(factor, b));
    factor = v128.load_splat<T>(left, 3 * sizeof<T>());
    a3 = v128.add<T>(a3, v128.mul<T>(factor, a));
    b3 = v128.add<T>(b3, v128.mul<T>(factor, b));
    left += PANEL_WIDTH;
    right += PANEL_WIDTH;
  } while (right < end);
  addTileRow<T>(out, a0, b0);
  addTileRow<T>(out + outWidth, a1, b1);
  addTileRow<T>(out + 2 * outWidth, a2, b2);
  addTileRow<T>(out + 3 * outWidth, a3, b3);
}

export function denseGram<T>(job: Job, first: i32, rows: i32, result: usize, scratch: usize): void {
  const stride = job.stride;
  const panelColumns = <i32>(PANEL_WIDTH / sizeof<T>());
  const weights = scratch;
  const weighted = weights + <usize>rows * 16;
  const panels = weighted + <usize>rows * PANEL_WIDTH;
  packPanels<T>(job, first, rows, panels);
  for (let set = 0; set < job.outputs; set++) {
    const gram = at<f64>(result, set * stride * stride);
    spreadWeights<T>(job, set, first, rows, weights);
    for (let j = 0; j < job.columns; j += 4) {
      const within = j % panelColumns;
      if (within == 0) weighPanel<T>(weights, rows, at<T>(panels, j * rows), weighted);
      for (let k = 0; k <= j; k += panelColumns) {
        tile<T>(
          at<T>(weighted, within),
          at<T>(panels, k * rows),
          rows,
          at<f64>(gram, j * stride + k),
          <usize>stride * 8,
        );
      }
    }
  }
}

export function sparseGram<Index>(job: Job, first: i32, rows: i32, result: usize): void {
  const values = job.values;
  const columnIndex = job.columnIndex;
  const stride = job.stride;
  for (let set = 0; set < job.outputs; set++) {
    const gram = at<f64>(result, set * stride * stride);
    for (let k = first; k < first + rows; k++) {
      const weight = load<f64>(at<f64>(job.weights, set * job.rows + k));
      const bounds = at<i32>(job.rowStart, load<i32>(at<i32>(job.input, k)));
      const start = load<i32>(bounds);
      const end = load<i32>(bounds, 4);
      for (let e = start; e < end; e++) {
        const out = at<f64>(gram, <i32>load<Index>(at<Index>(columnIndex, e)) * stride);
        inline.always(scatter<Index>(values, columnIndex, start, e + 1, weight * load<f64>(at<f64>(values, e)), out));
      }
    }
  }
}
