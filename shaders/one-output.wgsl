// A family with one linear predictor a row. Its file gives `slope`, at z, and `slopeRate`, the rate at which the slope
// changes over a move dz.

const COUPLED = false;
// WGSL has no infinity. A family gives this in its place: so far past SAFE_MAGNITUDE of pass.ts that the host cannot
// miss it, and takes over.
const OVERFLOW = 1e28;

fn gradient(place: Place) {
  let i = place.i;
  rowValues[place.at] = weights[i] * slope(rowValues[place.at] + etas[i].anchor, targets[i], rows.parameter);
}

fn change(place: Place) {
  let i = place.i;
  let run = batch.runs[place.vector];
  let stored = rowValues[place.at];
  let dz = run.unit * stored;
  let old = etas[run.slot * rows.quads + i];
  let own = run.slot * rows.apart + i;
  let rate = slopeRate(old.anchor + old.drift, dz, targets[own], rows.parameter);
  let factor = weights[own] * stored;
  // A light row must not scale an overflow down to a number that could be believed.
  rowValues[place.at] = select(factor, sign(factor), rate >= vec4f(OVERFLOW)) * rate;
  etas[run.slot * rows.quads + i].drift = old.drift + dz;
}
