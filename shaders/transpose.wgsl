// Copies a run of columns from one part of a dense A into rows, so that the Gram kernel can make A·Aᵀ too.

// All in fours.
struct Shape {
  // Of the part.
  rows: u32,
  columns: u32,
  firstRow: u32,
  // Of the run.
  firstColumn: u32,
  length: u32,
  // Of a row of the copy.
  stride: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage> matrix: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> copy: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
  let i = itemOf(thread) / shape.length;
  let j = itemOf(thread) % shape.length;
  if (i >= shape.rows) {
    return;
  }
  let n = shape.columns;
  let at = 4 * i * n + shape.firstColumn + j;
  let tile = transpose(mat4x4f(matrix[at], matrix[at + n], matrix[at + 2 * n], matrix[at + 3 * n]));
  for (var k = 0u; k < 4; k++) {
    copy[(4 * j + k) * shape.stride + shape.firstRow + i] = tile[k];
  }
}
