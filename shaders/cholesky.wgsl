// A right-looking Cholesky factorisation, eight columns a turn. `panel` finds those columns of L, and `update` takes
// their products off the rest. Both matrices are lower triangles in the tiles of dense-gram.wgsl.

// A quarter holds its rows as a matrix's columns.
struct Tile {
  topLeft: mat4x4f,
  topRight: mat4x4f,
  bottomLeft: mat4x4f,
  bottomRight: mat4x4f,
}

// Each kernel reads one counter and writes the other, so every turn can have the same bindings.
struct Turns {
  ofPanel: u32,
  ofUpdate: u32,
}

// The matrix's rows, in eights.
@group(0) @binding(0) var<uniform> side: u32;
@group(0) @binding(1) var<storage, read_write> turns: Turns;
@group(0) @binding(2) var<storage, read_write> rest: array<Tile>;
@group(0) @binding(3) var<storage, read_write> factor: array<Tile>;
// As in dense-gram.wgsl. Any smaller triangle's tiles come first.
@group(0) @binding(4) var<storage> corners: array<vec2u>;

// The diagonal is about 1. A smaller pivot clears its column, which keeps all numbers finite, and the host sees the 0.
const LEAST_PIVOT = 1e-6;

fn tileAt(row: u32, column: u32) -> u32 {
  return row * (row + 1) / 2 + column;
}

fn overRoot(column: vec4f, pivot: f32) -> vec4f {
  return select(0, inverseSqrt(max(pivot, LEAST_PIVOT)), pivot > LEAST_PIVOT) * column;
}

// What lands above the diagonal is never read.
fn cholesky(a: mat4x4f) -> mat4x4f {
  let c0 = overRoot(a[0], a[0].x);
  let d1 = vec4f(0, a[1].yzw - c0.y * c0.yzw);
  let c1 = overRoot(d1, d1.y);
  let d2 = vec4f(0, 0, a[2].zw - c0.z * c0.zw - c1.z * c1.zw);
  let c2 = overRoot(d2, d2.z);
  let d3 = vec4f(0, 0, 0, a[3].w - c0.w * c0.w - c1.w * c1.w - c2.w * c2.w);
  return mat4x4f(c0, c1, c2, overRoot(d3, d3.w));
}

// x·L⁻ᵀ
fn solved(x: mat4x4f, l: mat4x4f) -> mat4x4f {
  let y0 = overRoot(x[0], l[0].x * l[0].x);
  let y1 = overRoot(x[1] - l[0].y * y0, l[1].y * l[1].y);
  let y2 = overRoot(x[2] - l[0].z * y0 - l[1].z * y1, l[2].z * l[2].z);
  return mat4x4f(y0, y1, y2, overRoot(x[3] - l[0].w * y0 - l[1].w * y1 - l[2].w * y2, l[3].w * l[3].w));
}

// A thread takes one tile of the turn's columns. Each factors the diagonal tile for itself, which saves a dispatch.
@compute @workgroup_size(WORKGROUP)
fn panel(thread: Thread) {
  let turn = turns.ofPanel;
  let row = turn + itemOf(thread);
  if (row >= side) {
    return;
  }
  let diagonal = rest[tileAt(turn, turn)];
  let first = cholesky(transpose(diagonal.topLeft));
  let below = solved(transpose(diagonal.bottomLeft), first);
  let second = cholesky(transpose(diagonal.bottomRight) - below * transpose(below));
  if (row == turn) {
    factor[tileAt(row, turn)] = Tile(transpose(first), mat4x4f(), transpose(below), transpose(second));
    turns.ofUpdate = turn;
    return;
  }
  let own = rest[tileAt(row, turn)];
  let topLeft = solved(transpose(own.topLeft), first);
  let bottomLeft = solved(transpose(own.bottomLeft), first);
  let topRight = solved(transpose(own.topRight) - topLeft * transpose(below), second);
  let bottomRight = solved(transpose(own.bottomRight) - bottomLeft * transpose(below), second);
  factor[tileAt(row, turn)] = Tile(transpose(topLeft), transpose(topRight), transpose(bottomLeft), transpose(bottomRight));
}

// A thread takes one tile of the triangle that is left.
@compute @workgroup_size(WORKGROUP)
fn update(thread: Thread) {
  let turn = turns.ofUpdate;
  let item = itemOf(thread);
  if (item == 0) {
    turns.ofPanel = turn + 1;
  }
  if (item >= tileAt(side - turn - 1, 0)) {
    return;
  }
  let place = turn + 1 + corners[item] / 2;
  let a = factor[tileAt(place.x, turn)];
  let b = factor[tileAt(place.y, turn)];
  let own = rest[tileAt(place.x, place.y)];
  rest[tileAt(place.x, place.y)] = Tile(
    own.topLeft - transpose(b.topLeft) * a.topLeft - transpose(b.topRight) * a.topRight,
    own.topRight - transpose(b.bottomLeft) * a.topLeft - transpose(b.bottomRight) * a.topRight,
    own.bottomLeft - transpose(b.topLeft) * a.bottomLeft - transpose(b.topRight) * a.bottomRight,
    own.bottomRight - transpose(b.bottomLeft) * a.bottomLeft - transpose(b.bottomRight) * a.bottomRight,
  );
}
