// Σ w·a·aᵀ over chosen rows of a dense A. A thread keeps an 8 × 8 tile of the lower triangle in registers, for one
// slice of the rows and one set of weights, so four loads feed 64 multiplications.

struct Shape {
  quads: u32,
  tiles: u32,
  rows: u32,
  slices: u32,
  // The chosen rows that this dispatch takes.
  first: u32,
  end: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage> matrix: array<vec4f>;
@group(0) @binding(2) var<storage> rows: array<u32>;
// [set][chosen row]
@group(0) @binding(3) var<storage> weights: array<f32>;
// Each tile's place in the Gram matrix: its first row and first column, in fours.
@group(0) @binding(4) var<storage> corners: array<vec2u>;
// [set][slice][tile][quarter]. Each dispatch adds to it.
@group(0) @binding(5) var<storage, read_write> partial: array<mat4x4f>;

// Rows that are added in registers before they join the slice's total. Short sums keep the rounding error small.
const BLOCK = 64u;

fn outer(a: vec4f, b: vec4f) -> mat4x4f {
  return mat4x4f(a.x * b, a.y * b, a.z * b, a.w * b);
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
  let item = itemOf(thread);
  if (item >= shape.slices * shape.tiles) {
    return;
  }
  let near = corners[item % shape.tiles];
  // A tile may hang over the edge. What it computes there is never read.
  let far = min(near + 1, vec2u(shape.quads - 1));
  let length = (shape.end - shape.first + shape.slices - 1) / shape.slices;
  let start = shape.first + item / shape.tiles * length;
  let end = min(start + length, shape.end);
  let firstWeight = thread.id.z * shape.rows;
  let out = 4 * (thread.id.z * shape.slices * shape.tiles + item);

  for (var block = start; block < end; block += BLOCK) {
    // Without the initialisers, Dawn on SwiftShader zeroes these once rather than on each turn of the loop.
    var topLeft = mat4x4f();
    var topRight = mat4x4f();
    var bottomLeft = mat4x4f();
    var bottomRight = mat4x4f();
    for (var k = block; k < min(block + BLOCK, end); k++) {
      let row = rows[k] * shape.quads;
      let weight = weights[firstWeight + k];
      let top = weight * matrix[row + near.x];
      let bottom = weight * matrix[row + far.x];
      let left = matrix[row + near.y];
      let right = matrix[row + far.y];
      topLeft += outer(top, left);
      topRight += outer(top, right);
      bottomLeft += outer(bottom, left);
      bottomRight += outer(bottom, right);
    }
    partial[out] += topLeft;
    partial[out + 1] += topRight;
    partial[out + 2] += bottomLeft;
    partial[out + 3] += bottomRight;
  }
}
