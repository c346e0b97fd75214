// The vectors that share a pass: the open runs of a comparison, the folds of a cross-validation, or the classes of one fit.

struct Run {
  // Where the run's lasting state is. Scratch vectors go by place in the batch instead, so they have no holes.
  slot: u32,
  stepsize: f32,
  // The true move is `unit` times the stored one, which keeps stored numbers near 1.
  unit: f32,
  unused: u32,
}

struct Batch {
  count: u32,
  // Columns, in fours.
  quads: u32,
  lambda: f32,
  @align(16) runs: array<Run, 32>,
}

@group(0) @binding(0) var<uniform> batch: Batch;
