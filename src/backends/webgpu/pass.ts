import { maxAbs } from "../../linalg/vector.ts";
import { kernelOf, type Outcomes } from "../backend.ts";
import { type DeviceMatrix, type KernelFamily, MAX_RUNS, type PassBuffers, rowsAlone } from "./part.ts";
import { type Dispatch, quadsOf, roomFor, type Stretch, type Workspace } from "./workspace.ts";

/** WGSL may assume that no infinity arises, so the host sends nothing whose square could be one. */
export const SAFE_MAGNITUDE = 2 ** 50;

/** A problem on the device. */
export interface Resident {
  readonly family: KernelFamily;
  readonly offsets?: Float64Array;
  readonly matrix: DeviceMatrix;
  /** These two have a buffer for each part. */
  readonly weights: readonly GPUBuffer[];
  readonly targets: readonly GPUBuffer[];
  /** Whether those hold a list for each slot of a pass, rather than one for all. */
  readonly isBySlot?: boolean;
}

/** Lists of a number for each row, one after another in a buffer for each part. */
export function byPart(space: Workspace, matrix: DeviceMatrix, label: string, ...lists: Float64Array[]): GPUBuffer[] {
  return matrix.parts.map(({ first, rows }) => {
    const length = 4 * quadsOf(rows);
    const buffer = space.storage(label, lists.length * length);
    for (const [slot, values] of lists.entries())
      space.write(buffer, slot * length, new Float32Array(values.subarray(first, first + rows)));
    return buffer;
  });
}

/** Problems that differ only in their weights and targets. The family must have a kernel. */
export function residentOf(space: Workspace, matrix: DeviceMatrix, ...all: Outcomes[]): Resident {
  const [{ family, offsets }] = all;
  return {
    family: { ...family, kernel: kernelOf(family) },
    offsets,
    matrix,
    weights: byPart(space, matrix, "weights", ...all.map(({ weights }) => weights)),
    targets: byPart(space, matrix, "targets", ...all.map(({ targets }) => targets)),
    isBySlot: all.length > 1,
  };
}

/** `Run` of shaders/batch.wgsl. */
export interface BatchRun {
  slot: number;
  stepsize: number;
  unit: number;
}

/** The power of two to measure `values` in. Dividing by it is exact, and brings the largest near 1. */
export function unitOf(values: Float64Array): number {
  const largest = maxAbs(values);
  return largest > 0 ? 2 ** Math.max(Math.floor(Math.log2(largest)), -1000) : 1;
}

/**
 * output = Aᵀ·r(A·input) + λ·input, for several vectors at once. With r the residual it is the gradient at the input;
 * with r the change of residual it is the change of gradient that the input causes as a move.
 */
export class Pass {
  readonly buffers: PassBuffers;
  readonly dispatches: Dispatch[];
  /** The padded length of a vector. */
  readonly stride: number;
  readonly #space: Workspace;
  readonly #resident: Resident;
  /** There is a buffer for each part. */
  readonly #etas: GPUBuffer[] = [];
  readonly #anchors: Float32Array;
  readonly #batch = new Uint32Array(4 + 4 * MAX_RUNS);
  readonly #batchFloats = new Float32Array(this.#batch.buffer);

  constructor(space: Workspace, resident: Resident, kind: "Gradient" | "Change", counts: readonly number[]) {
    const capacity = Math.max(...counts);
    const { family, offsets, matrix } = resident;
    const quads = quadsOf(matrix.width);
    this.#space = space;
    this.#resident = resident;
    this.stride = 4 * quads;
    const tallest = Math.max(0, ...matrix.parts.map((part) => part.rows));
    this.#anchors = new Float32Array(8 * quadsOf(tallest));
    const batch = space.uniform("batch", this.#batch);
    const input = space.storage("the coefficients", roomFor(capacity) * this.stride);
    const output = space.storage("the gradient", capacity * this.stride);
    let scratch: GPUBuffer | undefined;
    const rowValues = (): GPUBuffer => {
      scratch ??= space.storage("row values", roomFor(capacity) * 4 * quadsOf(tallest));
      return scratch;
    };
    this.buffers = { batch, input, rowValues, output, capacity, counts, stride: this.stride };
    this.dispatches = [space.bind("ridge", { bindings: [batch, input, output], items: quads })];

    const [parameterBits] = new Uint32Array(Float32Array.of(family.parameter ?? 0).buffer);
    const constants = { CHANGE: Number(kind === "Change") };
    for (const [index, part] of matrix.parts.entries()) {
      const etas = space.storage("etas", capacity * 8 * quadsOf(part.rows));
      const shape = space.uniform("rows", [
        quadsOf(part.rows),
        parameterBits,
        resident.isBySlot ? quadsOf(part.rows) : 0,
      ]);
      const bindings = [batch, shape, resident.weights[index], resident.targets[index], etas];
      this.#etas.push(etas);
      const r = { family, bindings, constants };
      const sides = matrix.lookups ? [part, matrix.lookups[index]] : [part];
      const fused = matrix.lookups ? undefined : part.fused?.(space, this.buffers, r);
      this.dispatches.push(
        ...(fused ?? [
          ...sides.map((side) => side.forward(space, this.buffers)),
          rowsAlone(space, part.rows, rowValues(), r),
          ...sides.flatMap((side) => side.backward(space, this.buffers)),
        ]),
      );
    }
    if (kind === "Gradient" && offsets) this.anchor(0, offsets);
  }

  /** Says what the next submit works on: `count` vectors, which are either one to a run or the classes of one run. */
  describe(count: number, lambda: number, runs: readonly BatchRun[]): void {
    this.#batch.set([count, this.stride / 4]);
    this.#batchFloats[2] = lambda;
    for (const [place, { slot, stepsize, unit }] of runs.entries()) {
      this.#batch[4 + 4 * place] = slot;
      this.#batchFloats.set([stepsize, unit], 5 + 4 * place);
    }
    this.#space.write(this.buffers.batch, 0, this.#batch);
  }

  /** Sets the linear predictors of each output, from `slot` on, and zeroes their drifts. */
  anchor(slot: number, etas: Float64Array): void {
    const { family, matrix } = this.#resident;
    for (const [index, { first, rows }] of matrix.parts.entries()) {
      const packed = this.#anchors.subarray(0, 8 * quadsOf(rows));
      for (let c = 0; c < family.outputs; c++) {
        packAnchors(etas.subarray(c * matrix.rows + first), rows, packed);
        this.#space.write(this.#etas[index], (slot + c) * packed.length, packed);
      }
    }
  }

  /** Where the linear predictors of each output lie, from `slot` on. */
  predictors(slot: number): Stretch[] {
    const { family, matrix } = this.#resident;
    return matrix.parts.map(({ rows }, index) => {
      const length = 8 * quadsOf(rows);
      return { source: this.#etas[index], at: slot * length, length: family.outputs * length };
    });
  }

  /** Adds to `etas` the drifts among those numbers. */
  addDrifts(predictors: Float32Array, etas: Float64Array): Float64Array {
    const { family, matrix } = this.#resident;
    let at = 0;
    for (const { first, rows } of matrix.parts) {
      for (let c = 0; c < family.outputs; c++, at += 8 * quadsOf(rows)) {
        const own = etas.subarray(c * matrix.rows + first);
        for (let i = 0; i < rows; i++) own[i] += predictors[at + anchorPlace(i) + 4];
      }
    }
    return etas;
  }
}

const anchorPlace = (row: number): number => 2 * (row & ~3) + (row & 3);

/** Writes the anchors of `LinearPredictors` in shaders/rows.wgsl. */
function packAnchors(etas: Float64Array, rows: number, out: Float32Array): void {
  // The rows that pad the last four may hold another part's linear predictors.
  out.fill(0, out.length - 8);
  for (let i = 0; i < rows; i++) {
    out[anchorPlace(i)] = Math.max(-SAFE_MAGNITUDE, Math.min(etas[i], SAFE_MAGNITUDE));
  }
}
