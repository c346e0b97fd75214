// Copies some columns of a dense A, four to a thread.

// Widths are in fours.
struct Shape {
  rows: u32,
  width: u32,
  copyWidth: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage> matrix: array<f32>;
// Padded with −1.
@group(0) @binding(2) var<storage> columns: array<vec4i>;
@group(0) @binding(3) var<storage, read_write> copy: array<vec4f>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
  let i = itemOf(thread) / shape.copyWidth;
  if (i < shape.rows) {
    let chosen = columns[itemOf(thread) % shape.copyWidth];
    let at = 4 * i * shape.width + vec4u(max(chosen, vec4i()));
    let values = vec4f(matrix[at.x], matrix[at.y], matrix[at.z], matrix[at.w]);
    copy[itemOf(thread)] = select(values, vec4f(), chosen < vec4i());
  }
}
