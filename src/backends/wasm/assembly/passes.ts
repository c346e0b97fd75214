// What each float64 pass over the matrix does to one block of rows. Dense ones are at `block`, and `result` is the
// chunk's share.
import { accumulate, denseBackward, denseForward, rowsFrom } from "./dense";
import { weightedSum } from "./families/block";
import { rowFunction } from "./families/index";
import { at, Job } from "./job";
import { lookupsBackward, lookupsForward } from "./lookups";
import { sparseBackward, sparseForward } from "./sparse";

/** A longer row is a straight run that the processor fetches ahead by itself. */
const LONG_ROW = 512;

/** etas = A·input */
export function multiplyBlock<Index>(job: Job, first: i32, rows: i32, block: usize): void {
  for (let c = 0; c < job.outputs; c++) {
    const x = at<f64>(job.input, c * job.stride);
    const etas = at<f64>(job.etas, c * job.rows + first);
    if (job.rowStart) sparseForward<Index>(job, first, rows, x, etas);
    else denseForward<f64>(block, rows, job.columns, <usize>job.columns * 8, x, etas);
    lookupsForward(job, first, rows, x, etas);
  }
}

/** result += Aᵀ·r, where the outputs' vectors in r are `apart` numbers apart. */
export function transposedBlock<Index>(
  job: Job,
  first: i32,
  rows: i32,
  block: usize,
  r: usize,
  apart: i32,
  result: usize,
): void {
  const width = <usize>job.columns * 8;
  const isFetched = !job.raw && job.columns < LONG_ROW && first + 2 * rows <= job.rows;
  const next = isFetched ? rowsFrom<f64>(block, rows, job.columns) : block;
  for (let c = 0; c < job.outputs; c++) {
    const g = at<f64>(result, c * job.stride);
    if (job.rowStart) sparseBackward<Index>(job, first, rows, at<f64>(r, c * apart), g);
    else denseBackward<f64>(block, rows, job.columns, width, at<f64>(r, c * apart), g, c == 0 ? next : block);
    lookupsBackward(job, first, rows, at<f64>(r, c * apart), g);
  }
}

export function gradientBlock<Index>(job: Job, first: i32, rows: i32, block: usize, result: usize, r: usize): void {
  multiplyBlock<Index>(job, first, rows, block);
  for (let i = first; job.offsets && i < first + rows; i += 2) {
    accumulate(at<f64>(job.etas, i), v128.load(at<f64>(job.offsets, i)));
  }
  rowFunction(job, first, rows, r, false);
  for (let c = 0; job.residuals && c < job.outputs; c++) {
    const kept = at<f64>(job.residuals, c * job.rows + first);
    for (let i = 0; i < rows; i += 2) v128.store(at<f64>(kept, i), v128.load(at<f64>(r, c * rows + i)));
  }
  transposedBlock<Index>(job, first, rows, block, r, rows, result);
}

export function lossBlock(job: Job, first: i32, rows: i32, result: usize, losses: usize): void {
  rowFunction(job, first, rows, losses, true);
  store<f64>(result, load<f64>(result) + weightedSum(job, first, rows, losses));
}

/** result += Aᵀ·W·A·input over chosen rows, which are first copied side by side if they are dense. */
export function sandwichBlock<Index>(job: Job, first: i32, rows: i32, result: usize, r: usize): void {
  const width = <usize>job.columns * 8;
  const block = at<f64>(r, rows);
  for (let i = 0; !job.rowStart && i < rows; i++) {
    const row = rowsFrom<f64>(job.values, load<i32>(at<i32>(job.chosen, first + i)), job.columns);
    for (let j: usize = 0; j < width + 32; j += 16) v128.store(block + <usize>i * width + j, v128.load(row + j));
  }
  for (let c = 0; c < job.outputs; c++) {
    const x = at<f64>(job.input, c * job.stride);
    const out = at<f64>(result, c * job.stride);
    if (!job.rowStart) denseForward<f64>(block, rows, job.columns, width, x, r);
    for (let i = 0; i < rows; i++) {
      const row = load<i32>(at<i32>(job.chosen, first + i));
      const own = at<f64>(r, i);
      if (job.rowStart) sparseForward<Index>(job, row, 1, x, own);
      if (job.lookupCount) lookupsForward(job, row, 1, x, own);
      store<f64>(own, load<f64>(own) * load<f64>(at<f64>(job.weights, first + i)));
      if (job.rowStart) sparseBackward<Index>(job, row, 1, own, out);
      if (job.lookupCount) lookupsBackward(job, row, 1, own, out);
    }
    if (!job.rowStart) denseBackward<f64>(block, rows, job.columns, width, r, out, block);
  }
}
