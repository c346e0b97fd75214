// What the gradient and its change have in common: between A·x and Aᵀ·r, a thread turns four rows' products into r.

// Rows, in fours. The rows that pad the last four weigh nothing.
@group(0) @binding(1) var<uniform> rowQuads: u32;
// [vector][row]: the products on the way in, and r on the way out.
@group(0) @binding(2) var<storage, read_write> rowValues: array<vec4f>;
@group(0) @binding(3) var<storage> weights: array<vec4f>;

const ZERO = vec4f(0);

// exp(x) for x ≤ 0. The floor is already below the smallest float32, and spares drivers extreme arguments.
fn decay(x: vec4f) -> vec4f {
  return exp(max(x, vec4f(-120)));
}

fn sigmoid(z: vec4f) -> vec4f {
  let small = decay(-abs(z));
  return select(small, vec4f(1), z >= ZERO) / (1 + small);
}
