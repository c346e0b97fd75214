// The step as one would first write it: a thread for each row, a thread for each column, and scalar loads.
// It is joined to shaders/logistic.wgsl for the slope of σ, so that only the linear algebra differs from the library's.

struct Plain {
  rows: u32,
  columns: u32,
  stepsize: f32,
  lambda: f32,
}

@group(0) @binding(0) var<uniform> plain: Plain;
@group(0) @binding(1) var<storage> a: array<f32>;
@group(0) @binding(2) var<storage, read_write> g: array<f32>;
@group(0) @binding(3) var<storage, read_write> z: array<f32>;
@group(0) @binding(4) var<storage, read_write> r: array<f32>;
@group(0) @binding(5) var<storage, read_write> v: array<f32>;
@group(0) @binding(6) var<storage, read_write> norms: vec4f;

@compute @workgroup_size(64)
fn byRow(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  let columns = plain.columns;
  if (i >= plain.rows) {
    return;
  }
  var sum = 0.0;
  for (var j = 0u; j < columns; j++) {
    sum += a[i * columns + j] * g[j];
  }
  let dz = vec4f(-plain.stepsize * sum);
  let old = vec4f(z[i]);
  let change = dz * slopeRate(old, dz, ZERO, 0);
  r[i] = change.x / f32(plain.rows);
  z[i] += dz.x;
}

@compute @workgroup_size(64)
fn byColumn(@builtin(global_invocation_id) id: vec3u) {
  let j = id.x;
  let rows = plain.rows;
  let columns = plain.columns;
  if (j >= columns) {
    return;
  }
  var sum = 0.0;
  for (var i = 0u; i < rows; i++) {
    sum += a[i * columns + j] * r[i];
  }
  v[j] = sum - plain.lambda * plain.stepsize * g[j];
}

@compute @workgroup_size(1)
fn finish() {
  var sums = vec4f();
  for (var j = 0u; j < plain.columns; j++) {
    let s = -plain.stepsize * g[j];
    g[j] += v[j];
    sums += vec4f(s * s, s * v[j], v[j] * v[j], g[j] * g[j]);
  }
  norms = sums;
}
