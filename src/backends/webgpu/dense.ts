import { pause } from "../../descent/breathe.ts";
import { blockReader, type DenseMatrix, rowsPerBlock } from "../../linalg/matrix.ts";
import type { Task } from "../../linalg/task.ts";
import type { RowSink } from "../wasm/staged-outside.ts";
import { TiledGram, tiledLayout } from "./dense-gram.ts";
import { fusedPass, isFused } from "./fused.ts";
import {
  type ChosenRows,
  type DeviceMatrix,
  type Part,
  type PassBuffers,
  type RowFunction,
  SLICE_ROWS,
  sumSlices,
} from "./part.ts";
import { type Dispatch, quadsOf, type Workspace } from "./workspace.ts";

/** Numbers sent before waiting for the device, which bounds the memory that the driver stages them in. */
const UPLOAD_VALUES = 2 ** 22;
/** The most rows in a slice, so that float32 sums stay short. */
const LONGEST_SLICE = 1024;

export interface DenseOnDevice extends DeviceMatrix {
  readonly parts: readonly DensePart[];
}

export const isDense = (matrix: DeviceMatrix): matrix is DenseOnDevice => matrix.parts[0] instanceof DensePart;

/** Room for a matrix, in parts of at most `height` rows. */
export function emptyParts(
  space: Workspace,
  { rows, columns }: Pick<DenseMatrix, "rows" | "columns">,
  height: number,
): Promise<DensePart[]> {
  return space.gpu.checked(() =>
    Array.from({ length: Math.ceil(rows / height) }, (_, index) => {
      const count = Math.min(height, rows - index * height);
      return new DensePart(
        space.storage("the matrix", 16 * quadsOf(count) * quadsOf(columns)),
        index * height,
        count,
        columns,
      );
    }),
  );
}

/** Runs a task that hands over the parts' rows, and returns its result. */
export async function fillParts<Result>(
  space: Workspace,
  parts: readonly DensePart[],
  start: (sink: RowSink) => Task<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  let staged = 0;
  const task = start((first, values) => {
    const stride = 4 * parts[0].quads;
    for (const part of parts) {
      const [from, to] = [
        Math.max(first, part.first),
        Math.min(first + values.length / stride, part.first + part.rows),
      ];
      if (from < to)
        space.write(
          part.matrix,
          (from - part.first) * stride,
          values.subarray((from - first) * stride, (to - first) * stride),
        );
    }
    staged += values.length;
  });
  try {
    for (;;) {
      const last = await space.gpu.checked(async () => {
        let step = task.next();
        while (!step.done && staged < UPLOAD_VALUES) step = task.next();
        await space.drain();
        return step;
      });
      if (last.done) return last.value;
      staged = 0;
      await pause(signal);
    }
  } finally {
    task.return(undefined as Result);
  }
}

export const denseOnDevice = (parts: DensePart[], rows: number, columns: number, largest: number): DenseOnDevice => ({
  parts,
  rows,
  columns,
  width: columns,
  largest,
  gramLayout: tiledLayout(columns),
});

/** For a matrix that is standardised already. `view` gives the host's copy, which may move while this waits. */
export async function uploadDense(
  space: Workspace,
  view: () => DenseMatrix,
  height: number,
  largest: number,
): Promise<DenseOnDevice> {
  const { rows, columns } = view();
  const [stride, block] = [4 * quadsOf(columns), rowsPerBlock(columns)];
  const packed = new Float32Array(block * stride);
  const parts = await emptyParts(space, view(), height);
  await fillParts(space, parts, function* (sink) {
    for (let first = 0; first < rows; first += block) {
      const count = Math.min(block, rows - first);
      sink(first, padRows(blockReader(view())(first, count), columns, packed.subarray(0, count * stride)));
      yield;
    }
  });
  return denseOnDevice(parts, rows, columns, largest);
}

/** A copy that is cut into the same parts, and that the device makes itself. */
export function selectColumns(space: Workspace, matrix: DenseOnDevice, columns: Int32Array): DenseOnDevice {
  const quads = quadsOf(columns.length);
  const padded = new Int32Array(4 * quads).fill(-1);
  padded.set(columns);
  const chosen = space.filled("columns", padded);
  const parts = matrix.parts.map(
    ({ first, rows }) =>
      new DensePart(space.storage("the matrix", 16 * quadsOf(rows) * quads), first, rows, columns.length),
  );
  const dispatches = matrix.parts.map((part, index) =>
    space.bind("selectColumns", {
      bindings: [space.uniform("shape", [part.rows, part.quads, quads]), part.matrix, chosen, parts[index].matrix],
      items: part.rows * quads,
    }),
  );
  space.enqueue(dispatches, 1);
  return denseOnDevice(parts, matrix.rows, columns.length, matrix.largest);
}

/** Fills `out` with rows of `values`, each padded to a multiple of four. It leaves the padding as it is. */
function padRows(values: Float64Array, columns: number, out: Float32Array): Float32Array {
  const stride = 4 * quadsOf(columns);
  for (let from = 0, to = 0; to < out.length; from += columns, to += stride) {
    for (let j = 0; j < columns; j++) out[(to + j) | 0] = values[(from + j) | 0];
  }
  return out;
}

export class DensePart implements Part {
  readonly first: number;
  readonly rows: number;
  /** The columns, in fours. */
  readonly quads: number;
  readonly matrix: GPUBuffer;

  constructor(matrix: GPUBuffer, first: number, rows: number, columns: number) {
    this.first = first;
    this.rows = rows;
    this.quads = quadsOf(columns);
    this.matrix = matrix;
  }

  fused(space: Workspace, buffers: PassBuffers, r: RowFunction): Dispatch[] | undefined {
    return isFused(space.gpu, this.quads, r.family.outputs) ? fusedPass(space, this, buffers, r) : undefined;
  }

  gram(space: Workspace, chosen: ChosenRows, output: GPUBuffer): Dispatch[] {
    const gram = new TiledGram(space, this.quads, chosen, output);
    return [...gram.add(this.matrix, 0, chosen.rows.length), ...gram.finish()];
  }

  forward(space: Workspace, { batch, input, rowValues, counts, stride }: PassBuffers): Dispatch {
    const { quads } = this;
    const shape = space.uniform("shape", [stride / 4, quadsOf(this.rows), 1, quads, quads]);
    return space.bindWide("denseProduct", counts, {
      bindings: [batch, shape, input, rowValues(), this.matrix],
      items: quadsOf(this.rows),
      work: this.rows * 4 * quads,
      team: space.gpu.teamFor(quads),
      constants: { TRANSPOSED: 0 },
    });
  }

  backward(space: Workspace, { batch, rowValues, output, capacity, counts, stride }: PassBuffers): Dispatch[] {
    const { quads } = this;
    const wanted = (this.rows * quads) / space.gpu.tuning.threads;
    const sliceQuads = quadsOf(Math.max(Math.min(wanted, LONGEST_SLICE), SLICE_ROWS, 2 * capacity));
    const slices = Math.ceil(quadsOf(this.rows) / sliceQuads);
    const partial = space.storage("partial sums", capacity * slices * 4 * quads);
    const shape = space.uniform("shape", [quadsOf(this.rows), quads, slices, sliceQuads, quads]);
    return [
      space.bindWide("denseProduct", counts, {
        bindings: [batch, shape, rowValues(), partial, this.matrix],
        items: slices * quads,
        work: this.rows * 4 * quads,
        constants: { TRANSPOSED: 1 },
      }),
      sumSlices(space, partial, output, 4 * quads, slices, stride),
    ];
  }
}
