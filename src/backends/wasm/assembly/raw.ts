// Dense rows as the caller has them, in float64 or float32: their sums, their float32 copy, and their standardising.
// A staged block has room for one more column than it came with, and its raw rows lie at the end of that room.
import { denseSums } from "./columns";
import { fetch, narrow, rowsFrom } from "./dense";
import { at, Job, widePair } from "./job";
import { singlesFrom } from "./singles";

function stagedRoom(job: Job, first: i32): usize {
  return rowsFrom<f64>(job.values, first, job.rawColumns + 1);
}

function rawBlock<T>(job: Job, first: i32, rows: i32): usize {
  const start = job.raw
    ? rowsFrom<T>(job.raw, first - job.firstRow, job.rawColumns)
    : at<f64>(stagedRoom(job, first), rows);
  fetch(start, rowsFrom<T>(start, rows, job.rawColumns));
  return start;
}

function standardPair<T>(raw: usize, shifts: usize, scales: usize): v128 {
  return f64x2.mul(f64x2.sub(widePair<T>(raw), v128.load(shifts)), v128.load(scales));
}

/** Every column keeps its place. Past the last one the scales are 0, and what is written there is not used. */
function narrowRows<T>(job: Job, first: i32, rows: i32, row: usize): void {
  const shifts = job.shifts;
  const scales = job.scales;
  const width = job.singlesWidth;
  const rawWidth = <usize>job.rawColumns * sizeof<T>();
  let out = singlesFrom(job, job.singlesRows ? first % job.singlesRows : first);
  for (let i = 0; i < rows; i += 2, row += 2 * rawWidth, out += 2 * width) {
    for (let j: usize = 0, a = row; j < width; j += 16, a += 4 * sizeof<T>()) {
      const b = a + 2 * sizeof<T>();
      const shift = shifts + 2 * j;
      const scale = scales + 2 * j;
      const own = narrow(standardPair<T>(a, shift, scale), standardPair<T>(b, shift + 16, scale + 16));
      const next = narrow(
        standardPair<T>(a + rawWidth, shift, scale),
        standardPair<T>(b + rawWidth, shift + 16, scale + 16),
      );
      v128.store(out + j, own);
      v128.store(out + width + j, next);
    }
  }
}

function measureAs<T>(job: Job, first: i32, rows: i32, result: usize): void {
  const block = rawBlock<T>(job, first, rows);
  if (job.weights) denseSums<T>(job, first, rows, block, result);
  if (job.singles) narrowRows<T>(job, first, rows, block);
}

/** Adds the block's sums if the job has weights, and narrows it if the job has `singles`. */
export function measure(job: Job, first: i32, rows: i32, result: usize): void {
  if (job.rawBytes == 4) measureAs<f32>(job, first, rows, result);
  else measureAs<f64>(job, first, rows, result);
}

/** A staged row is written before the next is read, and never past its own raw numbers. */
function standardizeRows<T>(job: Job, first: i32, rows: i32, out: usize): void {
  const shifts = job.shifts;
  const scales = job.scales;
  const places = job.places;
  const kept = job.kept;
  const straight = <usize>(job.unmoved & ~3) * 8;
  let row = rawBlock<T>(job, first, rows);
  for (let i = 0; i < rows; i++, row = at<T>(row, job.rawColumns), out = at<f64>(out, job.columns)) {
    for (let j: usize = 0, a = row; j < straight; j += 32, a += 4 * sizeof<T>()) {
      const low = standardPair<T>(a, shifts + j, scales + j);
      const high = standardPair<T>(a + 2 * sizeof<T>(), shifts + j + 16, scales + j + 16);
      v128.store(out + j, low);
      v128.store(out + j, high, 16);
    }
    for (let k = job.unmoved & ~3; k < kept; k++) {
      const raw = <f64>load<T>(at<T>(row, load<i32>(at<i32>(places, k))));
      store<f64>(at<f64>(out, k), (raw - load<f64>(at<f64>(shifts, k))) * load<f64>(at<f64>(scales, k)));
    }
    if (job.columns > kept) store<f64>(at<f64>(out, kept), 1);
  }
}

export function standardizeTo(job: Job, first: i32, rows: i32, out: usize): usize {
  if (job.rawBytes == 4) standardizeRows<f32>(job, first, rows, out);
  else standardizeRows<f64>(job, first, rows, out);
  return out;
}

/** Writes a block to its place in `job.values`, and returns that. A staged one goes to the start of its room. */
export function standardize(job: Job, first: i32, rows: i32): usize {
  return standardizeTo(
    job,
    first,
    rows,
    job.raw ? rowsFrom<f64>(job.values, first, job.columns) : stagedRoom(job, first),
  );
}
