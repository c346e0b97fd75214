// The entry points of a family with one margin a row. Its file gives the slope at z, and the rate at which the slope
// changes over a move dz.

@compute @workgroup_size(WORKGROUP)
fn gradient(thread: Thread) {
  if (isRow(thread)) {
    let i = itemOf(thread);
    rowValues[i] = weights[i] * slope(rowValues[i] + margins[i].anchor, targets[i], rows.power);
  }
}

@compute @workgroup_size(WORKGROUP)
fn change(thread: Thread) {
  if (isRow(thread)) {
    let i = itemOf(thread);
    let run = batch.runs[thread.id.z];
    let at = thread.id.z * rows.quads + i;
    let stored = rowValues[at];
    let dz = run.unit * stored;
    let old = margins[run.slot * rows.quads + i];
    rowValues[at] = weights[i] * stored * slopeRate(old.anchor + old.drift, dz, targets[i], rows.power);
    margins[run.slot * rows.quads + i].drift = old.drift + dz;
  }
}
