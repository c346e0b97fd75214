// From a block's margins to its residuals r, so that the gradient, or its change, is Aᵀ·r.
import { exponential, one } from "./exp";
import { at, Job } from "./job";

/** r = w·(σ(z) − y) */
export function logisticResiduals(job: Job, first: i32, rows: i32, r: usize): void {
  const margins = at<f64>(job.margins, first);
  const probabilities = at<f64>(job.state, first);
  const labels = at<f64>(job.labels, first);
  const weights = at<f64>(job.weights, first);
  for (let i: usize = 0; i < <usize>rows * 8; i += 16) {
    const z = v128.load(margins + i);
    const e = inline.always(exponential<f64>(f64x2.neg(f64x2.abs(z)), false));
    const p = f64x2.div(v128.bitselect(e, one<f64>(), f64x2.lt(z, f64x2.splat(0))), f64x2.add(one<f64>(), e));
    v128.store(probabilities + i, p);
    v128.store(r + i, f64x2.mul(v128.load(weights + i), f64x2.sub(p, v128.load(labels + i))));
  }
}

/** r_c = w·(softmax(z)_c − [y = c]), one class after another. */
export function softmaxResiduals(job: Job, first: i32, rows: i32, r: usize): void {
  const classBytes = <usize>job.rows * 8;
  const end = <usize>job.outputs * classBytes;
  for (let i = 0; i < rows; i += 2) {
    const margins = at<f64>(job.margins, first + i);
    const probabilities = at<f64>(job.state, first + i);
    let largest = v128.load(margins);
    for (let c = classBytes; c < end; c += classBytes) largest = f64x2.pmax(largest, v128.load(margins + c));
    let sum = f64x2.splat(0);
    for (let c: usize = 0; c < end; c += classBytes) {
      const e = inline.always(exponential<f64>(f64x2.sub(v128.load(margins + c), largest), false));
      v128.store(probabilities + c, e);
      sum = f64x2.add(sum, e);
    }
    const inverse = f64x2.div(one<f64>(), sum);
    const weight = v128.load(at<f64>(job.weights, first + i));
    let label = v128.load(at<f64>(job.labels, first + i));
    let out = at<f64>(r, i);
    for (let c: usize = 0; c < end; c += classBytes, out = at<f64>(out, rows)) {
      const p = f64x2.mul(v128.load(probabilities + c), inverse);
      v128.store(probabilities + c, p);
      v128.store(out, f64x2.mul(weight, f64x2.sub(p, v128.and(f64x2.eq(label, f64x2.splat(0)), one<f64>()))));
      label = f64x2.sub(label, one<f64>());
    }
  }
}

/**
 * Replaces dz by w·(σ(z + dz) − σ(z)) in float32, as sign(dz)·(−expm1(−|dz|))·σ(hi)·σ(−lo), which does not cancel.
 * z is an anchor plus a running offset.
 */
export function logisticChanges(job: Job, first: i32, rows: i32, r: usize): void {
  const anchors = at<f32>(job.margins, first);
  const offsets = at<f32>(job.state, first);
  const weights = at<f32>(job.weights, first);
  const signBit = f32x4.splat(-0.0);
  for (let i: usize = 0; i < <usize>rows * 4; i += 16) {
    const dz = v128.load(r + i);
    const offset = v128.load(offsets + i);
    v128.store(offsets + i, f32x4.add(offset, dz));
    const before = f32x4.add(v128.load(anchors + i), offset);
    const after = f32x4.add(before, dz);
    const hi = f32x4.pmax(before, after);
    const lo = f32x4.pmin(before, after);

    const eHi = inline.always(exponential<f32>(v128.or(hi, signBit), false));
    const eLo = inline.always(exponential<f32>(v128.or(lo, signBit), false));
    const top = v128.bitselect(eHi, v128.bitselect(one<f32>(), eLo, i32x4.shr_s(lo, 31)), i32x4.shr_s(hi, 31));
    const sigmoids = f32x4.div(top, f32x4.mul(f32x4.add(one<f32>(), eHi), f32x4.add(one<f32>(), eLo)));
    const rise = v128.bitselect(dz, inline.always(exponential<f32>(v128.or(dz, signBit), true)), signBit);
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
