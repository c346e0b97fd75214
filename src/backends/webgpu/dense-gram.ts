// The host's side of shaders/dense-gram.wgsl.
import { type ChosenRows, type GramLayout, gramScratch, SLICE_ROWS, sumSlices } from "./part.ts";
import { type Dispatch, quadsOf, type Workspace } from "./workspace.ts";

/** The numbers in a tile of 8 × 8. */
const TILE = 64;
/** The most rows in a slice, if there is room for more slices, so that float32 sums stay short. */
const LONGEST_SLICE = 4096;

const triangle = (side: number): number => (side * (side + 1)) / 2;
const tilesOf = (quads: number): number => triangle(Math.ceil(quads / 2));

export const tiledLayout = (size: number): GramLayout => ({
  length: TILE * tilesOf(quadsOf(size)),
  unpack: (packed, unit) => unpackTiles(packed, unit, size),
});

function unpackTiles(packed: Float32Array, unit: number, size: number): Float64Array {
  const gram = new Float64Array(size * size);
  for (let j = 0; j < size; j++) {
    const from = (TILE * triangle(j >> 3) + 8 * (j & 4) + 4 * (j & 3)) | 0;
    const to = j * size;
    const placeOf = (k: number): number => (from + TILE * (k >> 3) + 4 * (k & 4) + (k & 3)) | 0;
    let k = 0;
    for (; k + 3 <= j; k += 4) {
      const source = placeOf(k);
      const target = (to + k) | 0;
      gram[target] = unit * packed[source];
      gram[(target + 1) | 0] = unit * packed[(source + 1) | 0];
      gram[(target + 2) | 0] = unit * packed[(source + 2) | 0];
      gram[(target + 3) | 0] = unit * packed[(source + 3) | 0];
    }
    for (; k <= j; k++) gram[to + k] = unit * packed[placeOf(k)];
  }
  return gram;
}

/** Adds Σ w·a·aᵀ to `output` for each set of weights, over rows of `quads` fours. */
export class TiledGram {
  readonly #space: Workspace;
  readonly #output: GPUBuffer;
  readonly #partial: GPUBuffer;
  readonly #shape: [quads: number, tiles: number, rows: number, slices: number];
  readonly #inputs: GPUBuffer[];
  readonly #sets: number;

  constructor(space: Workspace, quads: number, { rows, weights }: ChosenRows, output: GPUBuffer) {
    const tiles = tilesOf(quads);
    const corners = new Uint32Array(2 * tiles);
    for (let j = 0, at = 0; at < corners.length; j += 2) {
      for (let k = 0; k <= j; k += 2) {
        corners[at++] = j;
        corners[at++] = k;
      }
    }
    const busy = Math.ceil(Math.max(space.gpu.tuning.threads / (tiles * weights.length), rows.length / LONGEST_SLICE));
    const affordable = Math.floor(gramScratch(space.gpu) / (TILE * tiles * weights.length));
    const slices = Math.max(1, Math.min(busy, affordable, Math.ceil(rows.length / SLICE_ROWS)));
    const allWeights = space.storage("weights", weights.length * rows.length);
    for (const [set, values] of weights.entries()) space.write(allWeights, set * rows.length, values);

    this.#space = space;
    this.#output = output;
    this.#partial = slices > 1 ? space.storage("the Gram matrix", weights.length * slices * TILE * tiles) : output;
    this.#shape = [quads, tiles, rows.length, slices];
    this.#inputs = [space.filled("rows", rows), allWeights, space.filled("tiles", corners)];
    this.#sets = weights.length;
  }

  /** Takes the chosen rows from place `start` up to `end`, out of `matrix`, in rounds that each fit a submit. */
  add(matrix: GPUBuffer, start: number, end: number): Dispatch[] {
    const space = this.#space;
    const [, tiles, , slices] = this.#shape;
    const round = Math.max(1, Math.floor(space.gpu.tuning.submitWork / (2 * TILE * tiles * this.#sets)));
    const dispatches: Dispatch[] = [];
    for (let first = start; first < end; first += round) {
      const count = Math.min(round, end - first);
      const shape = space.uniform("shape", [...this.#shape, first, first + count]);
      const bindings = [shape, matrix, ...this.#inputs, this.#partial];
      dispatches.push(space.bind("denseGram", { bindings, items: slices * tiles, work: count * TILE * tiles }));
    }
    return dispatches;
  }

  finish(): Dispatch[] {
    const [, tiles, , slices] = this.#shape;
    return slices > 1 ? [sumSlices(this.#space, this.#partial, this.#output, TILE * tiles, slices)] : [];
  }
}
