// The two ends of a step, for runs whose vectors stay on the device. s and v are stored per unit of stepsize, so no
// stepsize can make their squares overflow or underflow.

// [slot][column]
@group(0) @binding(1) var<storage, read_write> gradients: array<vec4f>;
// [place in the batch][column]
@group(0) @binding(2) var<storage, read_write> moves: array<vec4f>;
// [slot][column]: how far x has moved since the last refresh.
@group(0) @binding(3) var<storage, read_write> drifts: array<vec4f>;
@group(0) @binding(4) var<storage> changes: array<vec4f>;
// ‖s‖², sᵀv, ‖v‖² and ‖g‖²: all that the host sees of a step.
@group(0) @binding(5) var<storage, read_write> readings: array<vec4f>;

// s = −t·g and x += s.
@compute @workgroup_size(WORKGROUP)
fn descend(thread: Thread) {
  let j = itemOf(thread);
  if (j < batch.quads) {
    let run = batch.runs[thread.id.z];
    let s = -gradients[run.slot * batch.quads + j];
    moves[thread.id.z * batch.quads + j] = s;
    drifts[run.slot * batch.quads + j] += run.stepsize * s;
  }
}

// g += v, and the norms. The workgroup is one team.
@compute @workgroup_size(WORKGROUP)
fn measure(thread: Thread) {
  let run = batch.runs[thread.id.z];
  var share = vec4f();
  for (var j = thread.local; j < batch.quads; j += TEAM) {
    let s = moves[thread.id.z * batch.quads + j];
    let v = changes[thread.id.z * batch.quads + j];
    let g = gradients[run.slot * batch.quads + j] + run.stepsize * v;
    gradients[run.slot * batch.quads + j] = g;
    share += vec4f(dot(s, s), dot(s, v), dot(v, v), dot(g, g));
  }
  let total = teamSum(thread, share);
  if (thread.local == 0) {
    readings[thread.id.z] = total;
  }
}
