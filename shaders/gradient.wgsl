// The gradient Aᵀr + λx, at the step where margins become r = weight·(probability − label).

@group(0) @binding(4) var<storage> labels: array<vec4u>;

@compute @workgroup_size(WORKGROUP)
fn logistic(thread: Thread) {
  let i = itemOf(thread);
  if (i >= rowQuads) {
    return;
  }
  // σ(z) − 1 is −σ(−z), which does not cancel.
  let side = 1 - 2 * vec4f(labels[i]);
  rowValues[i] = weights[i] * side * sigmoid(side * rowValues[i]);
}

@compute @workgroup_size(WORKGROUP)
fn softmax(thread: Thread) {
  let i = itemOf(thread);
  if (i >= rowQuads) {
    return;
  }
  var top = rowValues[i];
  for (var c = 1u; c < batch.count; c++) {
    top = max(top, rowValues[c * rowQuads + i]);
  }
  var total = ZERO;
  for (var c = 0u; c < batch.count; c++) {
    total += decay(rowValues[c * rowQuads + i] - top);
  }
  for (var c = 0u; c < batch.count; c++) {
    let at = c * rowQuads + i;
    rowValues[at] = weights[i] * (decay(rowValues[at] - top) / total - vec4f(labels[i] == vec4u(c)));
  }
}
