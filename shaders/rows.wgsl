// Between A·x and Aᵀ·r, a thread turns four rows' products into r. There are two entry points for each family:
//
// `gradient` makes r = weight·slope, for Aᵀr + λx.
// `change` takes dz = A·s and makes r = weight·(change of slope), for Aᵀr + λs. No two slopes are subtracted, so r has
// float32 accuracy relative to itself, however small the move. It is dz times a rate, so it keeps the units of dz.

// A margin is its float64 value at the last refresh, plus the moves since. Added to the anchor they would be lost.
// For a gradient, the anchor is the row's offset.
struct Margins {
  anchor: vec4f,
  drift: vec4f,
}

struct Rows {
  // In fours. The rows that pad the last four weigh nothing.
  quads: u32,
  // Tweedie's.
  power: f32,
}

@group(0) @binding(1) var<uniform> rows: Rows;
// [vector][row]: the products on the way in, and r on the way out.
@group(0) @binding(2) var<storage, read_write> rowValues: array<vec4f>;
@group(0) @binding(3) var<storage> weights: array<vec4f>;
@group(0) @binding(4) var<storage> targets: array<vec4f>;
// [slot][row]
@group(0) @binding(5) var<storage, read_write> margins: array<Margins>;

// Every entry point uses every binding, so that one list of buffers serves them all.
fn isRow(thread: Thread) -> bool {
  _ = batch.count;
  _ = &targets;
  _ = &margins;
  return itemOf(thread) < rows.quads;
}
