// A lower triangle as the shaders hold it: tiles of 8 × 8, row after row, each in four quarters of 4 × 4.

/** The numbers in a tile. */
export const TILE = 64;

export const triangle = (side: number): number => (side * (side + 1)) / 2;
export const tilesOf = (quads: number): number => triangle(Math.ceil(quads / 2));

/** Each tile's first row and first column, in fours. */
export function cornersOf(tiles: number): Uint32Array {
  const corners = new Uint32Array(2 * tiles);
  for (let j = 0, at = 0; at < corners.length; j += 2) {
    for (let k = 0; k <= j; k += 2) {
      corners[at++] = j;
      corners[at++] = k;
    }
  }
  return corners;
}

/** Entry (j, k) is at the sum of these. */
export const rowPlace = (j: number): number => (TILE * triangle(j >> 3) + 8 * (j & 4) + 4 * (j & 3)) | 0;
export const columnPlace = (k: number): number => (TILE * (k >> 3) + 4 * (k & 4) + (k & 3)) | 0;

function unpackRow(packed: Float32Array, j: number, unit: number, out: Float64Array, to: number): void {
  const from = rowPlace(j);
  let k = 0;
  for (; k + 3 <= j; k += 4) {
    const source = (from + columnPlace(k)) | 0;
    const target = (to + k) | 0;
    out[target] = unit * packed[source];
    out[(target + 1) | 0] = unit * packed[(source + 1) | 0];
    out[(target + 2) | 0] = unit * packed[(source + 2) | 0];
    out[(target + 3) | 0] = unit * packed[(source + 3) | 0];
  }
  for (; k <= j; k++) out[to + k] = unit * packed[from + columnPlace(k)];
}

/** Writes the triangle to `out`, with each row times its unit. */
export function unpackTiles(
  packed: Float32Array,
  units: Float64Array,
  out: Float64Array,
  stride: number,
): Float64Array {
  for (let j = 0; j < units.length; j++) unpackRow(packed, j, units[j], out, j * stride);
  return out;
}
