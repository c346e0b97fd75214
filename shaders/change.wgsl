// The change of gradient Aᵀr + λs, at the step where dz = A·s becomes r = weight·(change of probability).
//
// No two probabilities are subtracted, so r has float32 accuracy relative to itself, however small the move. It is dz
// times a slope, so it comes out in the units that dz went in with.

// A margin is its float64 value at the last refresh, plus the moves since. Added to the anchor they would be lost.
struct Margins {
  anchor: vec4f,
  offset: vec4f,
}

// [slot][row]
@group(0) @binding(4) var<storage, read_write> margins: array<Margins>;

// (1 − exp(−a))/a for a ≥ 0. WGSL has no expm1, so a series covers the range where the difference cancels.
fn decaySlope(a: vec4f) -> vec4f {
  let x = -min(a, vec4f(0.5));
  let tail = 1.0 / 120 + x * (1.0 / 720 + x * (1.0 / 5040 + x * (1.0 / 40320)));
  let series = 1 + x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x * tail)));
  return select((1 - decay(-a)) / max(a, vec4f(0.5)), series, a < vec4f(0.5));
}

// σ(z + dz) − σ(z) = dz·decaySlope(|dz|)·σ(hi)·σ(−lo), with hi and lo the larger and smaller of z and z + dz.
@compute @workgroup_size(WORKGROUP)
fn logistic(thread: Thread) {
  let i = itemOf(thread);
  if (i >= rowQuads) {
    return;
  }
  let run = batch.runs[thread.id.z];
  let at = thread.id.z * rowQuads + i;
  let stored = rowValues[at];
  let dz = run.unit * stored;
  let old = margins[run.slot * rowQuads + i];
  let z = old.anchor + old.offset;
  let slope = decaySlope(abs(dz)) * sigmoid(max(z, z + dz)) * sigmoid(-min(z, z + dz));
  rowValues[at] = weights[i] * stored * slope;
  margins[run.slot * rowQuads + i].offset = old.offset + dz;
}

fn margin(at: u32) -> vec4f {
  return margins[at].anchor + margins[at].offset;
}

// One class of four rows, measured from each row's likeliest class.
struct Shift {
  z: vec4f,
  stored: vec4f,
  dz: vec4f,
  moved: vec4f,
}

fn shift(at: u32, top: vec4f, topStored: vec4f) -> Shift {
  let z = margin(at) - top;
  let stored = rowValues[at] - topStored;
  let dz = batch.runs[0].unit * stored;
  return Shift(z, stored, dz, z + dz);
}

// exp(z + dz − peak) − exp(z − peak), in the units of the stored move.
fn rise(row: Shift, peak: vec4f) -> vec4f {
  return row.stored * decaySlope(abs(row.dz)) * decay(min(max(row.z, row.moved) - peak, ZERO));
}

// With z and dz measured from the row's likeliest class, and e = exp(z + dz) − exp(z), the change of p is
// (e − p·Σe)/Σexp(z + dz). That class has e = 0 and the others have p ≤ ½, so little cancels. Above and below the line
// everything is divided by the largest exp(z + dz), so nothing overflows.
@compute @workgroup_size(WORKGROUP)
fn softmax(thread: Thread) {
  let i = itemOf(thread);
  if (i >= rowQuads) {
    return;
  }
  let end = batch.count * rowQuads;

  var top = margin(i);
  var topStored = rowValues[i];
  for (var at = i + rowQuads; at < end; at += rowQuads) {
    let z = margin(at);
    topStored = select(topStored, rowValues[at], z > top);
    top = max(top, z);
  }

  var peak = ZERO;
  for (var at = i; at < end; at += rowQuads) {
    peak = max(peak, shift(at, top, topStored).moved);
  }

  var before = ZERO;
  var after = ZERO;
  var growth = ZERO;
  for (var at = i; at < end; at += rowQuads) {
    let row = shift(at, top, topStored);
    before += decay(row.z);
    after += decay(min(row.moved - peak, ZERO));
    growth += rise(row, peak);
  }

  for (var at = i; at < end; at += rowQuads) {
    let row = shift(at, top, topStored);
    rowValues[at] = weights[i] * (rise(row, peak) - decay(row.z) / before * growth) / max(after, vec4f(1));
    margins[at].offset += row.dz;
  }
}
