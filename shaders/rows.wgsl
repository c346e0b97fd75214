// Between A·x and Aᵀ·r, a family turns four rows' products into r, in place in `rowValues`. It does so in two ways:
//
// `gradient` makes r = weight·slope, for Aᵀr + λx.
// `change` takes dz = A·s and makes r = weight·(change of slope), for Aᵀr + λs. No two slopes are subtracted, so r has
// float32 accuracy relative to itself, however small the move. It is dz times a rate, so it keeps the units of dz.
//
// rows-alone.wgsl or dense-fused.wgsl declares `rowValues`, and calls `rowFunction`.

override CHANGE: bool;

// A linear predictor is its float64 value at the last refresh, plus the moves since, which would be lost if they were
// added to that anchor. For a gradient, the anchor is the row's offset.
struct LinearPredictors {
  anchor: vec4f,
  drift: vec4f,
}

struct Rows {
  // In fours. The rows that pad the last four weigh nothing.
  quads: u32,
  // The family's, such as Tweedie's power.
  parameter: f32,
  // The distance between two slots' weights, and targets. It is 0 unless they are the folds of a cross-validation.
  apart: u32,
}

// Four rows, and one vector of the batch. Their products are at rowValues[at], and the next vector's `stride` further.
struct Place {
  i: u32,
  vector: u32,
  at: u32,
  stride: u32,
}

@group(0) @binding(1) var<uniform> rows: Rows;
@group(0) @binding(2) var<storage> weights: array<vec4f>;
@group(0) @binding(3) var<storage> targets: array<vec4f>;
// [slot][row]
@group(0) @binding(4) var<storage, read_write> etas: array<LinearPredictors>;

fn rowFunction(place: Place) {
  // Every family then uses every binding, so that one list of buffers serves them all.
  _ = batch.count;
  _ = &targets;
  _ = &etas;
  if (CHANGE) {
    change(place);
  } else {
    gradient(place);
  }
}
