// Adds partial results to their totals, a team to a total. It stands in for float atomics, and has a fixed order.

struct Shape {
  totals: u32,
  totalStride: u32,
  // How many partial results a total has (`slices`), or a vector has (`pieces`).
  partials: u32,
  // The piece that `partial` starts at.
  firstPiece: u32,
  // The totals before this one have no partial results, and get no threads.
  firstTotal: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage> partial: array<f32>;
@group(0) @binding(2) var<storage, read_write> total: array<f32>;
@group(0) @binding(3) var<storage> pieceStart: array<u32>;

// Rounding errors grow with the length of a running sum, so long ones are taken in blocks.
const BLOCK = 32u;

fn addUp(thread: Thread, start: u32, stride: u32, count: u32) {
  var share = 0.0;
  for (var block = laneOf(thread); block < count; block += BLOCK * TEAM) {
    let end = min(block + BLOCK * TEAM, count);
    var blockSum = 0.0;
    for (var k = block; k < end; k += TEAM) {
      blockSum += partial[start + k * stride];
    }
    share += blockSum;
  }
  let sum = teamSum(thread, vec4f(share)).x;
  if (laneOf(thread) == 0 && count > 0) {
    total[thread.id.z * shape.totalStride + shape.firstTotal + itemOf(thread)] += sum;
  }
}

// partial[vector][slice][total]
@compute @workgroup_size(WORKGROUP)
fn slices(thread: Thread) {
  let start = thread.id.z * shape.partials * shape.totals + itemOf(thread);
  addUp(thread, start, shape.totals, select(0, shape.partials, itemOf(thread) < shape.totals));
}

fn firstPartial(column: u32) -> u32 {
  let piece = pieceStart[shape.firstTotal + min(column, shape.totals)];
  return clamp(piece, shape.firstPiece, shape.firstPiece + shape.partials) - shape.firstPiece;
}

// partial[vector][piece], where the pieces of a column follow one another.
@compute @workgroup_size(WORKGROUP)
fn pieces(thread: Thread) {
  let first = firstPartial(itemOf(thread));
  addUp(thread, thread.id.z * shape.partials + first, 1, firstPartial(itemOf(thread) + 1) - first);
}
