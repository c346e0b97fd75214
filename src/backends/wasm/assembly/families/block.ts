import { at, Job, laneSum } from "../job";

/** Σ w·loss over a block's rows, with the losses at `losses`. A row of weight 0 adds 0, even if its loss overflowed. */
export function weightedSum(job: Job, first: i32, rows: i32, losses: usize): f64 {
  const weights = at<f64>(job.weights, first);
  let sums = f64x2.splat(0);
  for (let i: usize = 0; i < <usize>rows * 8; i += 16) {
    sums = f64x2.add(sums, weigh(v128.load(weights + i), v128.load(losses + i)));
  }
  return laneSum(sums);
}

export function weigh(weights: v128, values: v128): v128 {
  return v128.and(f64x2.mul(weights, values), f64x2.gt(weights, f64x2.splat(0)));
}
