import { type DenseMatrix, rowsPerBlock } from "../../linalg/matrix.ts";
import { type ChosenRows, type DeviceMatrix, type Part, type PassBuffers, rowLimit } from "./part.ts";
import { type Dispatch, quadsOf, type Workspace } from "./workspace.ts";

/** Numbers sent before waiting for the device, which bounds the memory that the driver stages them in. */
const UPLOAD_VALUES = 2 ** 22;
/** The least rows in a slice, so that its partial results are small beside the rows that they come from. */
const SLICE_ROWS = 64;
/** The most, so that float32 sums stay short. */
const LONGEST_SLICE = 1024;

const tilesOf = (columns: number): number => triangle(Math.ceil(columns / 8));
const triangle = (side: number): number => (side * (side + 1)) / 2;

export async function uploadDense(space: Workspace, design: DenseMatrix, outputs: number): Promise<DeviceMatrix> {
  const { gpu } = space;
  const { rows, columns } = design;
  const stride = 4 * quadsOf(columns);
  const height = rowLimit(gpu, outputs, 4 * stride);
  const stretch = Math.min(rows, Math.ceil(UPLOAD_VALUES / stride));
  const packed = new Float32Array(stretch * stride);
  const parts: Part[] = [];
  let largest = 0;
  for (let first = 0; first < rows; first += height) {
    const count = Math.min(height, rows - first);
    const matrix = await gpu.checked(() => space.storage("the matrix", 4 * quadsOf(count) * stride));
    for (let done = 0; done < count; done += stretch) {
      const values = packed.subarray(0, Math.min(stretch, count - done) * stride);
      largest = Math.max(largest, pack(design, first + done, values, stride));
      await gpu.checked(() => {
        space.write(matrix, done * stride, values);
        return gpu.device.queue.onSubmittedWorkDone().catch(() => {});
      });
    }
    parts.push(new DensePart(matrix, first, count, columns));
  }
  return {
    parts,
    largest,
    gramLength: 64 * tilesOf(columns),
    gramIndex: (j, k) => 64 * (triangle(j >> 3) + (k >> 3)) + 8 * (j & 4) + 4 * (k & 4) + 4 * (j & 3) + (k & 3),
  };
}

/** Fills `out` with padded float32 rows, from row `first` on. Returns their largest magnitude. */
function pack(design: DenseMatrix, first: number, out: Float32Array, stride: number): number {
  const { columns } = design;
  const rows = out.length / stride;
  const height = Math.min(rows, rowsPerBlock(columns));
  const block = new Float64Array(height * columns);
  let largest = 0;
  for (let done = 0; done < rows; done += height) {
    const count = Math.min(height, rows - done);
    design.readRows(first + done, count, block);
    for (let i = 0; i < count; i++) {
      for (let j = 0, from = i * columns, to = (done + i) * stride; j < columns; j++) {
        const value = block[from + j];
        out[to + j] = value;
        if (Math.abs(value) > largest) largest = Math.abs(value);
      }
    }
  }
  return largest;
}

class DensePart implements Part {
  readonly first: number;
  readonly rows: number;
  readonly #columns: number;
  readonly #quads: number;
  readonly #matrix: GPUBuffer;

  constructor(matrix: GPUBuffer, first: number, rows: number, columns: number) {
    this.first = first;
    this.rows = rows;
    this.#columns = columns;
    this.#quads = quadsOf(columns);
    this.#matrix = matrix;
  }

  forward(space: Workspace, { batch, input, rowValues, counts }: PassBuffers): Dispatch {
    const quads = this.#quads;
    const shape = space.uniform("shape", [quads, quadsOf(this.rows), 1, quads]);
    return space.bindWide("denseProduct", counts, {
      bindings: [batch, shape, input, rowValues, this.#matrix],
      items: quadsOf(this.rows),
      team: space.gpu.teamFor(quads),
      constants: { TRANSPOSED: 0 },
    });
  }

  backward(space: Workspace, { batch, rowValues, output, capacity, counts }: PassBuffers): Dispatch[] {
    const quads = this.#quads;
    const wanted = (this.rows * quads) / space.gpu.tuning.threads;
    const sliceQuads = quadsOf(Math.max(Math.min(wanted, LONGEST_SLICE), SLICE_ROWS, 2 * capacity));
    const slices = Math.ceil(quadsOf(this.rows) / sliceQuads);
    const partial = space.storage("partial sums", capacity * slices * 4 * quads);
    const shape = space.uniform("shape", [quadsOf(this.rows), quads, slices, sliceQuads]);
    return [
      space.bindWide("denseProduct", counts, {
        bindings: [batch, shape, rowValues, partial, this.#matrix],
        items: slices * quads,
        constants: { TRANSPOSED: 1 },
      }),
      sumSlices(space, partial, output, 4 * quads, slices),
    ];
  }

  gram(space: Workspace, { rows, weights }: ChosenRows, output: GPUBuffer, budget: number): Dispatch[] {
    const tiles = tilesOf(this.#columns);
    const corners = new Uint32Array(2 * tiles);
    for (let j = 0, tile = 0; tile < tiles; j++) {
      for (let k = 0; k <= j; k++) corners.set([2 * j, 2 * k], 2 * tile++);
    }
    const busy = Math.ceil(Math.max(space.gpu.tuning.threads / tiles, rows.length / (4 * LONGEST_SLICE)));
    const affordable = Math.floor(budget / (64 * tiles * weights.length));
    const slices = Math.max(1, Math.min(busy, affordable, Math.ceil(rows.length / SLICE_ROWS)));
    const allWeights = space.storage("weights", weights.length * rows.length);
    for (const [set, values] of weights.entries()) space.write(allWeights, set * rows.length, values);
    const partial = space.storage("the Gram matrix", weights.length * slices * 64 * tiles);
    const shape = space.uniform("shape", [this.#quads, tiles, rows.length, slices, Math.ceil(rows.length / slices)]);
    return [
      space.bind("denseGram", {
        bindings: [
          shape,
          this.#matrix,
          space.filled("rows", rows),
          allWeights,
          space.filled("tiles", corners),
          partial,
        ],
        items: slices * tiles,
      }),
      sumSlices(space, partial, output, 64 * tiles, slices),
    ];
  }
}

function sumSlices(space: Workspace, partial: GPUBuffer, output: GPUBuffer, totals: number, slices: number): Dispatch {
  const shape = space.uniform("shape", [totals, totals, slices]);
  return space.bind("sumSlices", {
    bindings: [shape, partial, output],
    items: totals,
    team: space.gpu.teamFor(slices / 4),
  });
}
