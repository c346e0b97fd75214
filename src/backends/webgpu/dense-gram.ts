// The host's side of shaders/dense-gram.wgsl.
import { type ChosenRows, type GramLayout, gramScratch, SLICE_ROWS, sumSlices } from "./part.ts";
import { cornersOf, TILE, tilesOf, unpackTiles } from "./tiles.ts";
import { type Dispatch, quadsOf, type Workspace } from "./workspace.ts";

/** The most rows in a slice, if there is room for more slices, so that float32 sums stay short. */
const LONGEST_SLICE = 4096;

export const tiledLayout = (size: number): GramLayout => ({
  length: TILE * tilesOf(quadsOf(size)),
  unpack: (packed, unit) => unpackTiles(packed, new Float64Array(size).fill(unit), new Float64Array(size * size), size),
});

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
    const busy = Math.ceil(Math.max(space.gpu.tuning.threads / (tiles * weights.length), rows.length / LONGEST_SLICE));
    const affordable = Math.floor(gramScratch(space.gpu) / (TILE * tiles * weights.length));
    const slices = Math.max(1, Math.min(busy, affordable, Math.ceil(rows.length / SLICE_ROWS)));
    const allWeights = space.storage("weights", weights.length * rows.length);
    for (const [set, values] of weights.entries()) space.write(allWeights, set * rows.length, values);

    this.#space = space;
    this.#output = output;
    this.#partial = slices > 1 ? space.storage("the Gram matrix", weights.length * slices * TILE * tiles) : output;
    this.#shape = [quads, tiles, rows.length, slices];
    this.#inputs = [space.filled("rows", rows), allWeights, space.filled("tiles", cornersOf(tiles))];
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
