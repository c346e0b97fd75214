// Σ w·a·aᵀ for a sparse A. A thread takes one piece of a column j, and adds up w·aⱼ·aₖ for k ≤ j over the rows in that
// piece. It has that stretch of the result to itself, so it needs no atomics.

struct Shape {
  rows: u32,
  columns: u32,
  pieces: u32,
  firstPiece: u32,
}

@group(0) @binding(0) var<uniform> shape: Shape;
@group(0) @binding(1) var<storage> rowStart: array<u32>;
@group(0) @binding(2) var<storage> byRow: array<Entry>;
@group(0) @binding(3) var<storage> entryStart: array<u32>;
@group(0) @binding(4) var<storage> byColumn: array<Entry>;
@group(0) @binding(5) var<storage> pieceColumn: array<u32>;
// [set][row], zero for a row that was not chosen.
@group(0) @binding(6) var<storage> weights: array<f32>;
// [set][k][piece]
@group(0) @binding(7) var<storage, read_write> partial: array<f32>;

@compute @workgroup_size(WORKGROUP)
fn main(thread: Thread) {
  if (itemOf(thread) >= shape.pieces) {
    return;
  }
  let piece = shape.firstPiece + itemOf(thread);
  let j = pieceColumn[piece];
  let stride = shape.pieces;
  let out = thread.id.z * shape.columns * stride + itemOf(thread);
  for (var k = 0u; k < shape.columns; k++) {
    partial[out + k * stride] = 0;
  }

  let end = entryStart[piece + 1];
  for (var down = entryStart[piece]; down < end; down++) {
    let own = byColumn[down];
    let factor = weights[thread.id.z * shape.rows + own.index] * own.value;
    if (factor == 0) {
      continue;
    }
    let rowEnd = rowStart[own.index + 1];
    for (var across = rowStart[own.index]; across < rowEnd; across++) {
      let other = byRow[across];
      if (other.index > j) {
        break;
      }
      partial[out + other.index * stride] += factor * other.value;
    }
  }
}
