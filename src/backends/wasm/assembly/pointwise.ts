// From a block's margins to its residuals r, so that the gradient, or its change, is Aᵀ·r.
import { exponentials, ones, SMALL, smallExpm1 } from "./exp";
import { at, Job } from "./job";

/** r = w·(σ(z) − y) */
export function logisticResiduals(job: Job, first: i32, rows: i32, r: usize): void {
  const margins = at<f64>(job.margins, first);
  const probabilities = at<f64>(job.state, first);
  const labels = at<f64>(job.labels, first);
  const weights = at<f64>(job.weights, first);
  const bytes = <usize>rows * 8;
  const one = ones<f64>();
  for (let i: usize = 0; i < bytes; i += 16) v128.store(r + i, f64x2.neg(f64x2.abs(v128.load(margins + i))));
  exponentials<f64>(r, rows, false);
  for (let i: usize = 0; i < bytes; i += 16) {
    const e = v128.load(r + i);
    const p = f64x2.div(v128.bitselect(e, one, f64x2.lt(v128.load(margins + i), f64x2.splat(0))), f64x2.add(one, e));
    v128.store(probabilities + i, p);
    v128.store(r + i, f64x2.mul(v128.load(weights + i), f64x2.sub(p, v128.load(labels + i))));
  }
}

/** r_c = w·(softmax(z)_c − [y = c]), one class after another. */
export function softmaxResiduals(job: Job, first: i32, rows: i32, r: usize): void {
  const classes = job.outputs;
  const allRows = job.rows;
  const one = ones<f64>();
  for (let i = 0; i < rows; i += 2) {
    const margins = at<f64>(job.margins, first + i);
    let largest = v128.load(margins);
    for (let c = 1; c < classes; c++) largest = f64x2.pmax(largest, v128.load(at<f64>(margins, c * allRows)));
    for (let c = 0; c < classes; c++) {
      v128.store(at<f64>(r, c * rows + i), f64x2.sub(v128.load(at<f64>(margins, c * allRows)), largest));
    }
  }
  exponentials<f64>(r, classes * rows, false);
  for (let i = 0; i < rows; i += 2) {
    let sum = f64x2.splat(0);
    for (let c = 0; c < classes; c++) sum = f64x2.add(sum, v128.load(at<f64>(r, c * rows + i)));
    const inverse = f64x2.div(one, sum);
    const probabilities = at<f64>(job.state, first + i);
    const weight = v128.load(at<f64>(job.weights, first + i));
    let untilLabel = v128.load(at<f64>(job.labels, first + i));
    for (let c = 0; c < classes; c++, untilLabel = f64x2.sub(untilLabel, one)) {
      const out = at<f64>(r, c * rows + i);
      const p = f64x2.mul(v128.load(out), inverse);
      v128.store(at<f64>(probabilities, c * allRows), p);
      v128.store(out, f64x2.mul(weight, f64x2.sub(p, v128.and(f64x2.eq(untilLabel, f64x2.splat(0)), one))));
    }
  }
}

/**
 * Replaces dz, in r, by w·(σ(z + dz) − σ(z)) in float32, as sign(dz)·(−expm1(−|dz|))·σ(hi)·σ(−lo), which does not
 * cancel. Each row keeps z as an anchor plus a running offset, and its tail, exp(−|z|) with the sign of z, which saves
 * an exponential. `r` has room for four numbers a row.
 */
export function logisticChanges(job: Job, first: i32, rows: i32, r: usize): void {
  const anchors = at<f32>(job.margins, first);
  const offsets = at<f32>(job.state, first);
  const tails = at<f32>(offsets, job.rows);
  const weights = at<f32>(job.weights, first);
  const bytes = <usize>rows * 4;
  const rises = r + bytes;
  const newTails = rises + bytes;
  const margins = newTails + bytes;
  const one = ones<f32>();
  const signBit = v128.xor(one, f32x4.neg(one));
  let lowest = signBit;
  for (let i: usize = 0; i < bytes; i += 16) {
    const dz = v128.load(r + i);
    const offset = f32x4.add(v128.load(offsets + i), dz);
    const z = f32x4.add(v128.load(anchors + i), offset);
    v128.store(offsets + i, offset);
    v128.store(margins + i, z);
    v128.store(newTails + i, v128.or(z, signBit));
    const fall = v128.or(dz, signBit);
    v128.store(rises + i, fall);
    lowest = f32x4.pmin(lowest, fall);
  }
  if (i32x4.all_true(f32x4.gt(lowest, f32x4.splat(-SMALL)))) smallExpm1(rises, rows);
  else exponentials<f32>(rises, rows, true);
  exponentials<f32>(newTails, rows, false);
  for (let i: usize = 0; i < bytes; i += 16) {
    const dz = v128.load(r + i);
    const z = v128.load(margins + i);
    const oldTail = v128.load(tails + i);
    const before = v128.andnot(oldTail, signBit);
    const after = v128.load(newTails + i);
    v128.store(tails + i, v128.or(after, v128.and(z, signBit)));
    // Over 1 + tail, each sigmoid has the tail if its argument is negative, and 1 if not.
    const topAfter = v128.bitselect(after, one, i32x4.shr_s(v128.xor(z, dz), 31));
    const topBefore = v128.bitselect(one, before, i32x4.shr_s(v128.xor(oldTail, dz), 31));
    const sigmoids = f32x4.div(
      f32x4.mul(topAfter, topBefore),
      f32x4.mul(f32x4.add(one, after), f32x4.add(one, before)),
    );
    const rise = v128.bitselect(dz, v128.load(rises + i), signBit);
    v128.store(r + i, f32x4.mul(f32x4.mul(rise, sigmoids), v128.load(weights + i)));
  }
}

/** Σ w·loss over the rows, from the margins and probabilities that the last gradient left. */
export function loss(job: Job, first: i32, rows: i32): f64 {
  let sum: f64 = 0;
  for (let i = first; i < first + rows; i++) {
    const label = <i32>load<f64>(at<f64>(job.labels, i));
    // −log p(label) = (largest margin − the label's) − log p(most likely class), which holds at any margin.
    let gap: f64;
    let likeliest: f64 = 0;
    if (job.outputs == 1) {
      const z = load<f64>(at<f64>(job.margins, i));
      const p = load<f64>(at<f64>(job.state, i));
      gap = max(z, 0) - z * label;
      likeliest = max(p, 1 - p);
    } else {
      let largest = -Infinity;
      for (let c = 0; c < job.outputs; c++) {
        largest = max(largest, load<f64>(at<f64>(job.margins, c * job.rows + i)));
        likeliest = max(likeliest, load<f64>(at<f64>(job.state, c * job.rows + i)));
      }
      gap = largest - load<f64>(at<f64>(job.margins, label * job.rows + i));
    }
    sum += load<f64>(at<f64>(job.weights, i)) * (gap - Math.log(likeliest));
  }
  return sum;
}
