// Aᵀ·r(A·input) with one read of a dense A, for up to WIDTH vectors.
//
// A team takes four rows at a time. Each lane keeps HELD of their 4 × 4 tiles in registers while the team adds up the
// rows' products and the family turns them into r; then it adds the same tiles, times r, to its columns' sums.
// Neighbouring lanes read neighbouring addresses, and the teams of a workgroup take neighbouring rows.
//
// A workgroup takes one slice of the rows, and a team has at least WIDTH lanes.
//
// The host puts HELD, WIDTH and TEAMS (in a workgroup) in front as constants, and SHARES, which is WIDTH·WORKGROUP. An
// override cannot size an array in a function, and wgpu 29 crashes on arithmetic with overrides outside one.

struct Shape {
  slices: u32,
  // How many times each team takes four rows.
  turns: u32,
}

@group(0) @binding(5) var<uniform> shape: Shape;
@group(0) @binding(6) var<storage> matrix: array<vec4f>;
@group(0) @binding(7) var<storage> input: array<vec4f>;
// [vector][slice][column]
@group(0) @binding(8) var<storage, read_write> partial: array<vec4f>;

// [vector][thread]: each lane's share of the products. Their total, and then r, take the place of the first lane's.
var<workgroup> rowValues: array<vec4f, SHARES>;

// The total of `count` threads' values, in a fixed order.
fn addUp(first: u32, stride: u32, count: u32) -> vec4f {
  var total = rowValues[first];
  for (var k = 1u; k < count; k++) {
    total += rowValues[first + k * stride];
  }
  return total;
}

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread, @builtin(workgroup_id) group: vec3u) {
  let first = group.z * WIDTH;
  let count = min(WIDTH, batch.count - first);
  let quads = batch.quads;
  let lane = laneOf(thread);
  let leader = thread.local - lane;
  let slice = itemOf(thread) / TEAMS;
  let start = slice * TEAMS * shape.turns + itemOf(thread) % TEAMS;

  var sums = array<array<vec4f, HELD>, WIDTH>();
  var tiles = array<mat4x4f, HELD>();
  for (var turn = 0u; turn < shape.turns; turn++) {
    let i = start + turn * TEAMS;
    let isRow = i < rows.quads;

    var shares = array<vec4f, WIDTH>();
    for (var h = 0u; h < HELD; h++) {
      let j = lane + h * TEAM;
      if (isRow && j < quads) {
        let at = 4 * i * quads + j;
        let tile = mat4x4f(matrix[at], matrix[at + quads], matrix[at + 2 * quads], matrix[at + 3 * quads]);
        tiles[h] = tile;
        for (var v = 0u; v < WIDTH; v++) {
          shares[v] += input[(first + v) * quads + j] * tile;
        }
      }
    }
    for (var v = 0u; v < WIDTH; v++) {
      rowValues[v * WORKGROUP + thread.local] = shares[v];
    }
    workgroupBarrier();
    // Lane v now sees to vector v.
    let own = lane * WORKGROUP + leader;
    if (lane < count) {
      rowValues[own] = addUp(own, 1, TEAM);
    }
    if (COUPLED) {
      workgroupBarrier();
    }
    if (isRow && lane < select(count, 1u, COUPLED)) {
      rowFunction(Place(i, first + lane, own, WORKGROUP));
    }
    workgroupBarrier();
    for (var v = 0u; v < WIDTH; v++) {
      let r = rowValues[v * WORKGROUP + leader];
      for (var h = 0u; h < HELD; h++) {
        sums[v][h] += tiles[h] * r;
      }
    }
    workgroupBarrier();
  }

  // The teams of a slice add up their sums, so that a slice leaves one partial result.
  for (var h = 0u; h < HELD; h++) {
    for (var v = 0u; v < WIDTH; v++) {
      rowValues[v * WORKGROUP + thread.local] = sums[v][h];
    }
    workgroupBarrier();
    let j = lane + h * TEAM;
    if (leader == 0 && j < quads && slice < shape.slices) {
      for (var v = 0u; v < count; v++) {
        partial[((first + v) * shape.slices + slice) * quads + j] = addUp(v * WORKGROUP + thread.local, TEAM, TEAMS);
      }
    }
    workgroupBarrier();
  }
}
