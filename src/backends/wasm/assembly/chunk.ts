import { binSums } from "./bins";
import { factorBlock, solveLower, solveRows, solveUpper } from "./cholesky";
import { denseSums, rowSquares, sparseSums } from "./columns";
import { accumulate, rowsFrom } from "./dense";
import { rowFunction } from "./families/index";
import { at, Job, Kernel, SquareJob } from "./job";
import { packColumns, packRows, packSingles } from "./panels";
import { gradientBlock, lossBlock, multiplyBlock, sandwichBlock, transposedBlock } from "./passes";
import { measure, standardize, standardizeTo } from "./raw";
import { drawRows, gatherRows, tallyRows } from "./samples";
import { copySelected, countSelected } from "./select";
import { changeBlock, estimateBlock, singlesSandwichBlock, standardizeSingles } from "./singles";
import { sparseGram } from "./sparse";
import { addProducts } from "./tiles";

const SYSTEM_PAGE_BYTES: usize = 4096;

/** A block of a dense matrix in float64. One that is made for the pass is followed by zeros, as a whole matrix is. */
function denseBlock(job: Job, first: i32, rows: i32, scratch: usize): usize {
  if (!job.raw) return rowsFrom<f64>(job.values, first, job.columns);
  const block = standardizeTo(job, first, rows, scratch + job.scratchBytes);
  const end = rowsFrom<f64>(block, rows, job.columns);
  for (let offset: usize = 0; offset < 64; offset += 16) v128.store(end + offset, f64x2.splat(0));
  return block;
}

/** The kernels that read a block in float64, wherever it comes from. */
function runOnBlock<Index>(job: Job, first: i32, rows: i32, block: usize, result: usize, scratch: usize): void {
  const kernel = job.kernel;
  if (kernel == Kernel.Gradient) gradientBlock<Index>(job, first, rows, block, result, scratch);
  else if (kernel == Kernel.Multiply) multiplyBlock<Index>(job, first, rows, block);
  else if (kernel == Kernel.RowSquares) rowSquares(job, first, rows, block);
  else if (kernel == Kernel.MultiplyTransposed) {
    transposedBlock<Index>(job, first, rows, block, at<f64>(job.etas, first), job.rows, result);
  } else if (job.rowStart) sparseSums<Index>(job, first, rows, result);
  else denseSums<f64>(job, first, rows, block, result);
}

function runBlock<Index>(job: Job, first: i32, rows: i32, result: usize, scratch: usize): void {
  const kernel = job.kernel;
  if (kernel == Kernel.Estimate) estimateBlock(job, first, rows, result, scratch);
  else if (kernel == Kernel.Change) changeBlock(job, first, rows, result, scratch);
  else if (kernel == Kernel.Curvatures) rowFunction(job, first, rows, scratch, false);
  else if (kernel == Kernel.Loss) lossBlock(job, first, rows, result, scratch);
  else if (kernel == Kernel.Sandwich && job.singles) singlesSandwichBlock(job, first, rows, result, scratch);
  else if (kernel == Kernel.Sandwich) sandwichBlock<Index>(job, first, rows, result, scratch);
  else if (kernel == Kernel.Measure) measure(job, first, rows, result);
  else if (kernel == Kernel.Standardize) rowSquares(job, first, rows, standardize(job, first, rows));
  else if (kernel == Kernel.StandardizeSingles) standardizeSingles(job, first, rows);
  else if (kernel == Kernel.Tally) tallyRows(job, first, rows, result, scratch);
  else if (kernel == Kernel.Draw) drawRows(job, first, rows, scratch);
  else if (kernel == Kernel.Gather) gatherRows(job, first, rows);
  else if (kernel == Kernel.SparseGram) sparseGram<Index>(job, first, rows, result);
  else if (kernel == Kernel.CountSelected) countSelected<Index>(job, first, rows);
  else if (kernel == Kernel.CopySelected) copySelected<Index>(job, first, rows);
  else runOnBlock<Index>(job, first, rows, denseBlock(job, first, rows, scratch), result, scratch);
}

/** A pass through a window takes several jobs, and a chunk's share adds up over them. */
function runRows(job: Job, chunk: i32): void {
  const result = job.workspace + <usize>chunk * job.workspaceBytes;
  const scratch = result + job.resultBytes;
  if (job.firstRow == 0) memory.fill(result, 0, job.resultBytes);
  const start = job.firstRow + chunk * job.chunkRows;
  const end = min(job.endRow, start + job.chunkRows);
  for (let first = start; first < end; first += job.blockRows) {
    const rows = min(job.blockRows, end - first);
    if (job.indexBytes == 2) runBlock<u16>(job, first, rows, result, scratch);
    else runBlock<i32>(job, first, rows, result, scratch);
  }
}

/** Adds `job.outputs` shares to the first, in order. A chunk takes a stretch of them all. */
function addShares(job: Job, chunk: i32): void {
  const stretch = (job.resultBytes / <usize>job.chunks + 63) & ~63;
  const start = job.workspace + <usize>chunk * stretch;
  const end = min(start + stretch, job.workspace + job.resultBytes);
  for (let share = 1; share < job.outputs; share++) {
    const apart = <usize>share * job.workspaceBytes;
    for (let total = start; total < end; total += 16) accumulate(total, v128.load(total + apart));
  }
}

/** Writes to each page of a chunk's workspace, and changes nothing, though another thread may be filling it. */
function touchPages(job: Job, chunk: i32): void {
  const start = job.workspace + <usize>chunk * job.workspaceBytes;
  // An `or` would read first, and so fault each page twice.
  for (let offset: usize = 0; offset < job.workspaceBytes; offset += SYSTEM_PAGE_BYTES)
    atomic.add<i32>(start + offset, 0);
}

function runSquare(job: SquareJob, chunk: i32): void {
  const kernel = job.kernel;
  if (kernel == Kernel.PackRows) packRows(job, chunk);
  else if (kernel == Kernel.PackSingles) packSingles(job, chunk);
  else if (kernel == Kernel.PackColumns) packColumns(job, chunk);
  else if (kernel == Kernel.FactorBlock) factorBlock(job);
  else if (kernel == Kernel.SolveRows) solveRows(job, chunk);
  else if (kernel == Kernel.SolveLower) solveLower(job, job.values, job.size);
  else if (kernel == Kernel.SolveUpper) solveUpper(job, job.values);
  else if (job.exact) addProducts<f64>(job, chunk);
  else addProducts<i32>(job, chunk);
}

/** A chunk's work and result depend on the job alone, so the answer is the same on any number of threads. */
export function runChunk(job: Job, chunk: i32): void {
  if (job.kernel >= Kernel.PackRows)
    runSquare(changetype<SquareJob>(job), chunk + changetype<SquareJob>(job).stripsDone);
  else if (job.kernel == Kernel.AddShares) addShares(job, chunk);
  else if (job.kernel == Kernel.TouchPages) touchPages(job, chunk);
  else if (job.kernel != Kernel.BinSums) runRows(job, chunk);
  else if (job.indexBytes == 2) binSums<u16>(job, chunk);
  else binSums<i32>(job, chunk);
}
