// One thread takes all the classes of its rows.

@compute @workgroup_size(WORKGROUP)
fn gradient(thread: Thread) {
  if (!isRow(thread)) {
    return;
  }
  let i = itemOf(thread);
  var top = rowValues[i];
  for (var c = 1u; c < batch.count; c++) {
    top = max(top, rowValues[c * rows.quads + i]);
  }
  var total = ZERO;
  for (var c = 0u; c < batch.count; c++) {
    total += decay(rowValues[c * rows.quads + i] - top);
  }
  for (var c = 0u; c < batch.count; c++) {
    let at = c * rows.quads + i;
    rowValues[at] = weights[i] * (decay(rowValues[at] - top) / total - vec4f(targets[i] == vec4f(f32(c))));
  }
}

fn margin(at: u32) -> vec4f {
  return margins[at].anchor + margins[at].drift;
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
fn change(thread: Thread) {
  if (!isRow(thread)) {
    return;
  }
  let i = itemOf(thread);
  let end = batch.count * rows.quads;

  var top = margin(i);
  var topStored = rowValues[i];
  for (var at = i + rows.quads; at < end; at += rows.quads) {
    let z = margin(at);
    topStored = select(topStored, rowValues[at], z > top);
    top = max(top, z);
  }

  var peak = ZERO;
  for (var at = i; at < end; at += rows.quads) {
    peak = max(peak, shift(at, top, topStored).moved);
  }

  var before = ZERO;
  var after = ZERO;
  var growth = ZERO;
  for (var at = i; at < end; at += rows.quads) {
    let row = shift(at, top, topStored);
    before += decay(row.z);
    after += decay(min(row.moved - peak, ZERO));
    growth += rise(row, peak);
  }

  for (var at = i; at < end; at += rows.quads) {
    let row = shift(at, top, topStored);
    rowValues[at] = weights[i] * (rise(row, peak) - decay(row.z) / before * growth) / max(after, vec4f(1));
    margins[at].drift += row.dz;
  }
}
