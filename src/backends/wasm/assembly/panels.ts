// Packs the terms of Σ w·a·aᵀ as √w·a, one block of terms to a chunk.
//
// A panel holds a few entries of a, 32 bytes for each step, so that a tile reads two straight runs. An exact panel has
// four entries in float64, and a term to a step. A rough one has eight entries, and two terms to a step, as 16-bit
// integers: those multiply twice as fast as float32. Each entry's terms in a block are scaled to the length LENGTH, so
// no sum of products overflows. The result is then the exact Gram matrix of slightly rounded rows, and so keeps weak
// directions as well as float32 does: the rounding adds about 4e-8 of the diagonal.
import { accumulate } from "./dense";
import { at, laneSum, SquareJob } from "./job";

export const STEP_BYTES: usize = 32;
const LENGTH: f64 = 32000;
/** Adding this rounds to an integer, and leaves it in the low bits. */
const ROUNDER: f64 = 6755399441055744;
const SINGLE_ROUNDER = memory.data<f32>([12582912]);
/** This is more than a block's float32 squares can have lost by underflow, so no term outgrows its 16 bits. */
const LOST_SQUARES: f64 = 1e-34;

export function paddedSize(job: SquareJob): i32 {
  return (job.size + 7) & ~7;
}

export function termsPerBlock(job: SquareJob): i32 {
  return job.exact ? job.steps : 2 * job.steps;
}

export function unitsOf(job: SquareJob, block: i32): usize {
  return job.panels + <usize>block * job.blockBytes;
}

/** A block's units are followed by as much scratch, and then by its panels. */
export function panelsOf(job: SquareJob, block: i32): usize {
  return at<f64>(unitsOf(job, block), 2 * paddedSize(job));
}

function chosenRow(job: SquareJob, term: i32): usize {
  return job.values + <usize>load<i32>(at<i32>(job.chosen, term)) * <usize>job.valuesStride * 8;
}

function root(job: SquareJob, term: i32): v128 {
  return f64x2.splat(term < job.depth ? sqrt(load<f64>(at<f64>(job.weights, term))) : 0);
}

function rounded(values: usize, roots: v128, factors: v128, rounder: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.mul(v128.load(values), roots), factors), rounder);
}

function packExactRows(job: SquareJob, first: i32, end: i32, panels: usize): void {
  const width = <usize>paddedSize(job) * 8;
  const panelBytes = <usize>job.steps * STEP_BYTES;
  for (let term = first; term < end; term++, panels += STEP_BYTES) {
    const row = chosenRow(job, term);
    const factor = root(job, term);
    for (let j: usize = 0, out = panels; j < width; j += STEP_BYTES, out += panelBytes) {
      v128.store(out, f64x2.mul(factor, v128.load(row + j)));
      v128.store(out, f64x2.mul(factor, v128.load(row + j, 16)), 16);
    }
  }
}

/** Writes each entry's unit, and after those their inverses. */
function measureRows(job: SquareJob, first: i32, end: i32, units: usize): void {
  const width = <usize>paddedSize(job) * 8;
  for (let j: usize = 0; j < width; j += 16) v128.store(units + j, f64x2.splat(0));
  for (let term = first; term < end; term += 2) {
    const a = chosenRow(job, term);
    const b = chosenRow(job, min(term + 1, end - 1));
    const rootA = root(job, term);
    const rootB = root(job, term + 1);
    for (let j: usize = 0; j < width; j += 16) {
      const x = f64x2.mul(rootA, v128.load(a + j));
      const y = f64x2.mul(rootB, v128.load(b + j));
      accumulate(units + j, f64x2.add(f64x2.mul(x, x), f64x2.mul(y, y)));
    }
  }
  for (let j: usize = 0; j < width; j += 8) {
    const unit = sqrt(load<f64>(units + j)) / LENGTH;
    store<f64>(units + j, unit);
    store<f64>(units + width + j, unit > 0 ? 1 / unit : 0);
  }
}

/** The low 16 bits of each lane of x, and beside them those of y. */
function asPairs(x: v128, y: v128): v128 {
  return v128.or(i32x4.shr_u(i32x4.shl(x, 16), 16), i32x4.shl(y, 16));
}

/** Four entries of two rows, as pairs of integers. */
function roundFour(a: usize, b: usize, rootA: v128, rootB: v128, inverses: usize, rounder: v128): v128 {
  const low = v128.load(inverses);
  const high = v128.load(inverses, 16);
  const x = v128.shuffle<i32>(rounded(a, rootA, low, rounder), rounded(a + 16, rootA, high, rounder), 0, 2, 4, 6);
  const y = v128.shuffle<i32>(rounded(b, rootB, low, rounder), rounded(b + 16, rootB, high, rounder), 0, 2, 4, 6);
  return asPairs(x, y);
}

function packRoughRows(job: SquareJob, first: i32, end: i32, inverses: usize, panels: usize): void {
  const width = <usize>paddedSize(job) * 8;
  const panelBytes = <usize>job.steps * STEP_BYTES;
  const rounder = f64x2.splat(ROUNDER);
  for (let term = first; term < end; term += 2, panels += STEP_BYTES) {
    const a = chosenRow(job, term);
    const b = chosenRow(job, min(term + 1, end - 1));
    const rootA = root(job, term);
    const rootB = root(job, term + 1);
    for (let j: usize = 0, out = panels; j < width; j += 64, out += panelBytes) {
      v128.store(out, inline.always(roundFour(a + j, b + j, rootA, rootB, inverses + j, rounder)));
      v128.store(out, inline.always(roundFour(a + j + 32, b + j + 32, rootA, rootB, inverses + j + 32, rounder)), 16);
    }
  }
}

/** The terms are chosen rows, for AᵀWA. */
export function packRows(job: SquareJob, block: i32): void {
  const first = block * termsPerBlock(job);
  const end = min(job.depth, first + termsPerBlock(job));
  const units = unitsOf(job, block);
  if (job.exact) packExactRows(job, first, end, panelsOf(job, block));
  else {
    measureRows(job, first, end, units);
    packRoughRows(job, first, end, at<f64>(units, paddedSize(job)), panelsOf(job, block));
  }
}

function chosenSingles(job: SquareJob, term: i32): usize {
  return job.values + <usize>load<i32>(at<i32>(job.chosen, term)) * <usize>job.valuesStride * 4;
}

/** Replaces the block's weights by the roots of their shares of the largest, which float32 can hold. Returns that. */
function takeRoots(job: SquareJob, first: i32, end: i32): f64 {
  const weights = job.weights;
  let largest: f64 = 0;
  for (let term = first; term < end; term++) {
    const weight = load<f64>(at<f64>(weights, term));
    if (weight > largest) largest = weight;
  }
  // An odd last term is paired with one of no weight.
  if (end & 1) store<f64>(at<f64>(weights, end), 0);
  for (let term = first; term < end; term += 2) {
    const shares = f64x2.div(v128.load(at<f64>(weights, term)), f64x2.splat(largest));
    v128.store(at<f64>(weights, term), f32x4.sqrt(f32x4.demote_f64x2_zero(shares)));
  }
  return largest;
}

/** Does what `measureRows` does. The inverses are float32, and apply to relative roots. */
function measureSingles(job: SquareJob, first: i32, end: i32, largest: f64, units: usize, inverses: usize): void {
  const width = <usize>paddedSize(job) * 4;
  for (let j: usize = 0; j < width; j += 16) v128.store(inverses + j, f32x4.splat(0));
  for (let term = first; term < end; term += 2) {
    const a = chosenSingles(job, term);
    const b = chosenSingles(job, min(term + 1, end - 1));
    const rootA = v128.load_splat<f32>(at<f64>(job.weights, term));
    const rootB = v128.load_splat<f32>(at<f64>(job.weights, term), 4);
    for (let j: usize = 0; j < width; j += 16) {
      const x = f32x4.mul(rootA, v128.load(a + j));
      const y = f32x4.mul(rootB, v128.load(b + j));
      v128.store(inverses + j, f32x4.add(v128.load(inverses + j), f32x4.add(f32x4.mul(x, x), f32x4.mul(y, y))));
    }
  }
  for (let j: usize = 0; j < width; j += 4) {
    const unit = sqrt(<f64>load<f32>(inverses + j) + LOST_SQUARES) / LENGTH;
    store<f64>(units + 2 * j, unit * sqrt(largest));
    store<f32>(inverses + j, <f32>(1 / unit));
  }
}

function roundSingles(a: usize, b: usize, rootA: v128, rootB: v128, inverses: usize, rounder: v128): v128 {
  const factors = v128.load(inverses);
  const x = f32x4.add(f32x4.mul(f32x4.mul(v128.load(a), rootA), factors), rounder);
  const y = f32x4.add(f32x4.mul(f32x4.mul(v128.load(b), rootB), factors), rounder);
  return asPairs(x, y);
}

/** The terms are chosen rows of a float32 matrix, and the panels are rough. */
export function packSingles(job: SquareJob, block: i32): void {
  const first = block * termsPerBlock(job);
  const end = min(job.depth, first + termsPerBlock(job));
  const largest = takeRoots(job, first, end);
  const inverses = at<f64>(unitsOf(job, block), paddedSize(job));
  measureSingles(job, first, end, largest, unitsOf(job, block), inverses);

  const width = <usize>paddedSize(job) * 4;
  const panelBytes = <usize>job.steps * STEP_BYTES;
  const rounder = v128.load_splat<f32>(SINGLE_ROUNDER);
  for (let term = first, panels = panelsOf(job, block); term < end; term += 2, panels += STEP_BYTES) {
    const a = chosenSingles(job, term);
    const b = chosenSingles(job, min(term + 1, end - 1));
    const rootA = v128.load_splat<f32>(at<f64>(job.weights, term));
    const rootB = v128.load_splat<f32>(at<f64>(job.weights, term), 4);
    for (let j: usize = 0, out = panels; j < width; j += 32, out += panelBytes) {
      v128.store(out, inline.always(roundSingles(a + j, b + j, rootA, rootB, inverses + j, rounder)));
      v128.store(
        out,
        inline.always(roundSingles(a + j + 16, b + j + 16, rootA, rootB, inverses + j + 16, rounder)),
        16,
      );
    }
  }
}

/** The terms are columns, for A·W·Aᵀ, and the panels are rough. Here `weights` has the roots, and then a 0. */
export function packColumns(job: SquareJob, block: i32): void {
  const first = block * termsPerBlock(job);
  const width = <usize>min(job.depth - first, termsPerBlock(job)) * 8;
  const roots = at<f64>(job.weights, first);
  const rounder = f64x2.splat(ROUNDER);
  for (let i = 0; i < paddedSize(job); i++) {
    const row = at<f64>(job.values + <usize>i * <usize>job.valuesStride * 8, first);
    let squares = f64x2.splat(0);
    for (let j: usize = 0; j < width; j += 16) {
      const x = f64x2.mul(v128.load(row + j), v128.load(roots + j));
      squares = f64x2.add(squares, f64x2.mul(x, x));
    }
    const unit = sqrt(laneSum(squares)) / LENGTH;
    const inverse = f64x2.splat(unit > 0 ? 1 / unit : 0);
    store<f64>(at<f64>(unitsOf(job, block), i), unit);
    let out = at<i32>(panelsOf(job, block) + <usize>((i >> 3) * job.steps) * STEP_BYTES, i & 7);
    for (let j: usize = 0; j < width; j += 16, out += STEP_BYTES) {
      const pair = rounded(row + j, v128.load(roots + j), inverse, rounder);
      v128.store_lane<i32>(out, v128.shuffle<i16>(pair, pair, 0, 4, 0, 4, 0, 4, 0, 4), 0);
    }
  }
}
