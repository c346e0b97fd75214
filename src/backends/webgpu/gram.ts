import type { GramRequest } from "../backend.ts";
import type { DenseOnDevice } from "./dense.ts";
import { TiledGram, tiledLayout } from "./dense-gram.ts";
import type { Gpu } from "./gpu.ts";
import { type DeviceMatrix, type GramLayout, gramScratch, type Part } from "./part.ts";
import { unitOf } from "./pass.ts";
import { borrow, type Dispatch, quadsOf, type Workspace } from "./workspace.ts";

/** Whether one such matrix fits in a binding. If not, it is the host's job. */
export const fitsDevice = (gpu: Gpu, layout: GramLayout): boolean => 4 * layout.length <= gpu.bindingLimit;

/** Σ w·a·aᵀ over the rows of a request. */
export async function deviceGram(gpu: Gpu, matrix: DeviceMatrix, request: GramRequest): Promise<Float64Array[]> {
  const { parts, columns, gramLayout } = matrix;
  const shares = parts.map((part) => shareOf(part, request.rows)).filter(({ rows }) => rows.length > 0);
  const affordable = gramScratch(gpu) / Math.max(gramLayout.length, ...shares.map(({ part }) => part.rows));
  const dispatchable = gpu.device.limits.maxComputeWorkgroupsPerDimension / columns;
  const together = Math.max(1, Math.floor(Math.min(affordable, dispatchable)));

  const grams: Float64Array[] = [];
  for (let first = 0; first < request.weights.length; first += together) {
    const sets = request.weights.slice(first, first + together);
    const units = sets.map(unitOf);
    const record = (space: Workspace, output: GPUBuffer): Dispatch[] =>
      shares.flatMap(({ part, start, rows }) => {
        const weights = sets.map((values, set) => inUnits(values.subarray(start, start + rows.length), units[set]));
        return part.gram(space, { rows, weights }, output);
      });
    grams.push(...(await readGrams(gpu, gramLayout, units, record)));
  }
  return grams;
}

/** A·W·Aᵀ. A run of columns at a time is turned into rows, whose Gram matrix this is. */
export async function deviceRowGram(
  gpu: Gpu,
  { parts, rows }: DenseOnDevice,
  weights: Float64Array,
): Promise<Float64Array> {
  const stride = quadsOf(rows);
  const { quads } = parts[0];
  const run = Math.min(quads, Math.max(1, Math.floor(gramScratch(gpu) / (16 * stride))));
  const unit = unitOf(weights);
  const chosen = {
    rows: new Int32Array(weights.length).map((_, j) => j % (4 * run)),
    weights: [inUnits(weights, unit)],
  };

  const [gram] = await readGrams(gpu, tiledLayout(rows), [unit], (space, output) => {
    const tiled = new TiledGram(space, stride, chosen, output);
    const copy = space.storage("columns as rows", 16 * run * stride);
    const dispatches: Dispatch[] = [];
    for (let first = 0; first < quads; first += run) {
      const length = Math.min(run, quads - first);
      for (const part of parts) {
        const shape = space.uniform("shape", [quadsOf(part.rows), quads, part.first / 4, first, length, stride]);
        const items = quadsOf(part.rows) * length;
        dispatches.push(space.bind("transpose", { bindings: [shape, part.matrix, copy], items }));
      }
      dispatches.push(...tiled.add(copy, 4 * first, Math.min(4 * (first + run), weights.length)));
    }
    return [...dispatches, ...tiled.finish()];
  });
  return gram;
}

/** The stretch of `all`, which ascends, that belongs to the part, counted from the part's first row. */
function shareOf(part: Part, all: Int32Array): { part: Part; start: number; rows: Int32Array } {
  let start = 0;
  while (start < all.length && all[start] < part.first) start++;
  let end = start;
  while (end < all.length && all[end] < part.first + part.rows) end++;
  const rows = all.slice(start, end);
  for (let k = 0; k < rows.length; k++) rows[k] -= part.first;
  return { part, start, rows };
}

function inUnits(values: Float64Array, unit: number): Float32Array {
  const scaled = new Float32Array(values.length);
  for (let k = 0; k < values.length; k++) scaled[k] = values[k] / unit;
  return scaled;
}

/** Runs kernels that add up one symmetric matrix for each of `units`, and brings those back. */
async function readGrams(
  gpu: Gpu,
  layout: GramLayout,
  units: number[],
  record: (space: Workspace, output: GPUBuffer) => Dispatch[],
): Promise<Float64Array[]> {
  const length = units.length * layout.length;
  const packed = await borrow(gpu, (space) => {
    const source = space.storage("the Gram matrix", length);
    const through = space.readable("the Gram matrix", length);
    return space.submit(record(space, source), units.length, { source, length, through });
  });
  return units.map((unit, set) => layout.unpack(packed.subarray(set * layout.length), unit));
}
