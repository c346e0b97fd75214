import { accumulate, addWidened, denseBackward, denseForward, fetchRows, interleave, rowsFrom } from "./dense";
import { loss, residuals } from "./families/index";
import { logisticChanges } from "./families/logistic";
import { denseGram, sparseGram } from "./gram";
import { at, Job } from "./job";
import { sparseBackward, sparseForward } from "./sparse";

/** heap.ts lists these in the same order. */
enum Kernel {
  Gradient,
  Change,
  Interleave,
  Loss,
  RowSquares,
  Gram,
  ExactGram,
}

/** A matrix of more values than this is unlikely to stay in the cache between passes. */
const CACHED_VALUES = 2_000_000;

function interleaveBlock(job: Job, first: i32, rows: i32): void {
  const columns = job.columns;
  interleave(rowsFrom<f64>(job.values, first, columns), rows, columns, rowsFrom<f32>(job.state, first, columns));
}

function gradientBlock<Index>(job: Job, first: i32, rows: i32, result: usize, r: usize): void {
  const block = rowsFrom<f64>(job.values, first, job.columns);
  if (!job.rowStart && job.rows * job.columns > CACHED_VALUES) fetchRows(block, rows, job.columns);
  for (let c = 0; c < job.outputs; c++) {
    const x = at<f64>(job.input, c * job.stride);
    const margins = at<f64>(job.margins, c * job.rows + first);
    if (job.rowStart) sparseForward<Index>(job, first, rows, x, margins);
    else denseForward<f64>(block, rows, job.columns, x, margins);
  }
  for (let i = first; job.offsets && i < first + rows; i += 2) {
    accumulate(at<f64>(job.margins, i), v128.load(at<f64>(job.offsets, i)));
  }
  residuals(job, first, rows, r);
  for (let c = 0; c < job.outputs; c++) {
    const g = at<f64>(result, c * job.stride);
    if (job.rowStart) sparseBackward<Index>(job, first, rows, at<f64>(r, c * rows), g);
    else denseBackward<f64>(block, rows, job.columns, at<f64>(r, c * rows), g);
  }
}

function changeBlock(job: Job, first: i32, rows: i32, result: usize, r: usize): void {
  const block = rowsFrom<f32>(job.values, first, job.columns);
  denseForward<f32>(block, rows, job.columns, job.input, r);
  logisticChanges(job, first, rows, r);
  // Only one block is summed in float32, so that rounding does not grow with the number of rows.
  const sums = at<f32>(r, rows);
  for (let j = 0; j < job.stride; j += 4) v128.store(at<f32>(sums, j), f32x4.splat(0));
  denseBackward<f32>(block, rows, job.columns, r, sums);
  for (let j = 0; j < job.stride; j += 4) addWidened(at<f64>(result, j), v128.load(at<f32>(sums, j)));
}

function rowSquares(job: Job, first: i32, rows: i32): void {
  for (let i = first; i < first + rows; i++) {
    const start = job.rowStart ? load<i32>(at<i32>(job.rowStart, i)) : i * job.columns;
    const end = job.rowStart ? load<i32>(at<i32>(job.rowStart, i + 1)) : start + job.columns;
    let squares: f64 = 0;
    for (let e = start; e < end; e++) squares += load<f64>(at<f64>(job.values, e)) * load<f64>(at<f64>(job.values, e));
    store<f64>(at<f64>(job.state, i), squares);
  }
}

function runBlock<Index>(job: Job, first: i32, rows: i32, result: usize, scratch: usize): void {
  if (job.kernel == Kernel.Gradient) gradientBlock<Index>(job, first, rows, result, scratch);
  else if (job.kernel == Kernel.Change) changeBlock(job, first, rows, result, scratch);
  else if (job.kernel == Kernel.Interleave) interleaveBlock(job, first, rows);
  else if (job.kernel == Kernel.Loss) store<f64>(result, load<f64>(result) + loss(job, first, rows, scratch));
  else if (job.kernel == Kernel.RowSquares) rowSquares(job, first, rows);
  else if (job.rowStart) sparseGram<Index>(job, first, rows, result);
  else if (job.kernel == Kernel.Gram) denseGram<f32>(job, first, rows, result, scratch);
  else denseGram<f64>(job, first, rows, result, scratch);
}

/** A chunk's rows and result depend on the job alone, so the answer is the same on any number of threads. */
export function runChunk(job: Job, chunk: i32): void {
  const result = job.workspace + <usize>chunk * job.workspaceBytes;
  const scratch = result + job.resultBytes;
  memory.fill(result, 0, job.resultBytes);

  const chunkRows = ((job.rows + job.chunks - 1) / job.chunks + 7) & ~7;
  const end = min(job.rows, (chunk + 1) * chunkRows);
  for (let first = chunk * chunkRows; first < end; first += job.blockRows) {
    const rows = min(job.blockRows, end - first);
    if (job.indexBytes == 2) runBlock<u16>(job, first, rows, result, scratch);
    else runBlock<i32>(job, first, rows, result, scratch);
  }
}
