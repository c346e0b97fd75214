// Reads every element of the matrix once and does nothing else: the most bandwidth that a step could hope for.

@group(0) @binding(0) var<storage> matrix: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> sums: array<vec4f>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let threads = 128 * groups.x;
  let length = arrayLength(&matrix);
  var sum = vec4f();
  for (var k = id.x; k < length; k += threads) {
    sum += matrix[k];
  }
  sums[id.x] = sum;
}
