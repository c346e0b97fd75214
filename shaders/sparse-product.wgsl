// The dot product of each sparse line with up to eight vectors, a team to a line. For A·x the lines are rows. For
// Aᵀ·r they are short pieces of columns, so that a full column among short ones holds nobody up.

override WIDTH: u32;

struct Shape {
  lines: u32,
  inputStride: u32,
  outputStride: u32,
}

@group(0) @binding(1) var<uniform> shape: Shape;
@group(0) @binding(2) var<storage> input: array<f32>;
@group(0) @binding(3) var<storage, read_write> output: array<f32>;
@group(0) @binding(4) var<storage> lineStart: array<u32>;
@group(0) @binding(5) var<storage> entries: array<Entry>;

// One element of each of `count` vectors, of which there is at least one.
fn gather(at: u32, count: u32) -> vec4f {
  var elements = vec4f(input[at], 0, 0, 0);
  if (WIDTH > 1) {
    if (count > 1) { elements.y = input[at + shape.inputStride]; }
    if (count > 2) { elements.z = input[at + 2 * shape.inputStride]; }
    if (count > 3) { elements.w = input[at + 3 * shape.inputStride]; }
  }
  return elements;
}

fn store(thread: Thread, first: u32, count: u32, shares: vec4f) {
  let totals = teamSum(thread, shares);
  if (laneOf(thread) == 0 && itemOf(thread) < shape.lines) {
    for (var v = 0u; v < min(count, 4); v++) {
      output[(first + v) * shape.outputStride + itemOf(thread)] = totals[v];
    }
  }
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread, @builtin(workgroup_id) group: vec3u) {
  let first = group.z * WIDTH;
  let count = min(WIDTH, batch.count - first);
  let base = first * shape.inputStride;
  let line = itemOf(thread);
  let end = lineStart[min(line + 1, shape.lines)];

  var low: vec4f;
  var high: vec4f;
  for (var k = lineStart[min(line, shape.lines)] + laneOf(thread); k < end; k += TEAM) {
    let entry = entries[k];
    low += entry.value * gather(base + entry.index, count);
    if (WIDTH > 1 && count > 4) {
      high += entry.value * gather(base + entry.index + 4 * shape.inputStride, count - 4);
    }
  }

  store(thread, first, count, low);
  if (WIDTH > 1 && count > 4) {
    store(thread, first + 4, count - 4, high);
  }
}
