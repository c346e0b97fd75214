// Standardises the rows of a dense A in place, and sums each row's squares. A team takes one row.

struct Shape {
  rows: u32,
  quads: u32,
}

// Four columns become value·scale + offset. A scale of 0 ignores the value, which makes the intercept's ones.
struct Change {
  scale: vec4f,
  offset: vec4f,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage, read_write> matrix: array<vec4f>;
@group(0) @binding(2) var<storage> changes: array<Change>;
@group(0) @binding(3) var<storage, read_write> squares: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
  let i = itemOf(thread);
  var share = vec4f();
  for (var j = laneOf(thread); i < shape.rows && j < shape.quads; j += TEAM) {
    let change = changes[j];
    let given = select(matrix[i * shape.quads + j], vec4f(), change.scale == vec4f());
    let value = given * change.scale + change.offset;
    matrix[i * shape.quads + j] = value;
    share += value * value;
  }
  let total = teamSum(thread, share);
  if (i < shape.rows && laneOf(thread) == 0) {
    squares[i] = dot(total, vec4f(1));
  }
}
