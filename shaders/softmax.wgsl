// One thread takes all the classes of its rows.
const COUPLED = true;

fn valueAt(place: Place, c: u32) -> u32 {
  return place.at + c * place.stride;
}

fn gradient(place: Place) {
  var top = rowValues[place.at];
  for (var c = 1u; c < batch.count; c++) {
    top = max(top, rowValues[valueAt(place, c)]);
  }
  var total = ZERO;
  for (var c = 0u; c < batch.count; c++) {
    total += decay(rowValues[valueAt(place, c)] - top);
  }
  for (var c = 0u; c < batch.count; c++) {
    let at = valueAt(place, c);
    let isLabel = vec4f(targets[place.i] == vec4f(f32(c)));
    rowValues[at] = weights[place.i] * (decay(rowValues[at] - top) / total - isLabel);
  }
}

fn eta(place: Place, c: u32) -> vec4f {
  let old = etas[c * rows.quads + place.i];
  return old.anchor + old.drift;
}

// One class of four rows, measured from each row's likeliest class.
struct Shift {
  z: vec4f,
  stored: vec4f,
  dz: vec4f,
  moved: vec4f,
}

fn shift(place: Place, c: u32, top: vec4f, topStored: vec4f) -> Shift {
  let z = eta(place, c) - top;
  let stored = rowValues[valueAt(place, c)] - topStored;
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
fn change(place: Place) {
  var top = eta(place, 0);
  var topStored = rowValues[place.at];
  for (var c = 1u; c < batch.count; c++) {
    let z = eta(place, c);
    topStored = select(topStored, rowValues[valueAt(place, c)], z > top);
    top = max(top, z);
  }

  var peak = ZERO;
  for (var c = 0u; c < batch.count; c++) {
    peak = max(peak, shift(place, c, top, topStored).moved);
  }

  var before = ZERO;
  var after = ZERO;
  var growth = ZERO;
  for (var c = 0u; c < batch.count; c++) {
    let row = shift(place, c, top, topStored);
    before += decay(row.z);
    after += decay(min(row.moved - peak, ZERO));
    growth += rise(row, peak);
  }

  for (var c = 0u; c < batch.count; c++) {
    let row = shift(place, c, top, topStored);
    let numerator = rise(row, peak) - decay(row.z) / before * growth;
    rowValues[valueAt(place, c)] = weights[place.i] * numerator / max(after, vec4f(1));
    etas[c * rows.quads + place.i].drift += row.dz + batch.runs[0].unit * topStored;
  }
}
