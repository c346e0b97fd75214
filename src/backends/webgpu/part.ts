import type { GramRequest } from "../backend.ts";
import type { Gpu } from "./gpu.ts";
import { type Dispatch, roomFor, type Workspace } from "./workspace.ts";

/** The length of `runs` in shaders/batch.wgsl. */
export const MAX_RUNS = 32;

/** Larger buffers gain nothing, are likelier to be refused, and keep one dispatch running for too long. */
const MAX_PART_BYTES = 2 ** 28;

/** The buffers of a pass. `input` and `output` hold vectors of columns, and `rowValues` vectors of a part's rows. */
export interface PassBuffers {
  batch: GPUBuffer;
  input: GPUBuffer;
  rowValues: GPUBuffer;
  output: GPUBuffer;
  /** The most vectors that they hold. */
  capacity: number;
  /** The numbers of vectors that the pass may be run with. */
  counts: readonly number[];
}

/** A run of rows that fits in one binding. */
export interface Part {
  readonly first: number;
  readonly rows: number;
  /** rowValues = A·input */
  forward(space: Workspace, buffers: PassBuffers): Dispatch;
  /** output += Aᵀ·rowValues */
  backward(space: Workspace, buffers: PassBuffers): Dispatch[];
  /** Adds to `output` one Gram matrix for each set of weights, with scratch of about `budget` numbers. */
  gram(space: Workspace, chosen: ChosenRows, output: GPUBuffer, budget: number): Dispatch[];
}

/** A Gram request cut down to one part, with rows that count from the part's first. */
export interface ChosenRows extends Pick<GramRequest, "rows"> {
  weights: Float32Array[];
}

/** A matrix on the device. Vectors there are padded with zeros to a multiple of four. */
export interface DeviceMatrix {
  readonly parts: readonly Part[];
  /** The largest magnitude of any element. */
  readonly largest: number;
  /** How many numbers `gram` writes for each set of weights, and where entry (j, k) is among them, for k ≤ j. */
  readonly gramLength: number;
  gramIndex(j: number, k: number): number;
}

export const partBytes = (gpu: Gpu): number => Math.min(gpu.bindingLimit, MAX_PART_BYTES);

/** The most vectors that any pass over the problem will hold. */
export const mostVectors = (outputs: number): number => roomFor(Math.max(outputs, MAX_RUNS));

/** How many rows a part can have, if each takes `bytesPerRow`, beside the two numbers of each vector's margin. */
export function rowLimit(gpu: Gpu, outputs: number, bytesPerRow = 0): number {
  return 4 * Math.max(1, Math.floor(partBytes(gpu) / Math.max(bytesPerRow, 8 * mostVectors(outputs)) / 4));
}
