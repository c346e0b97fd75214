import { scale } from "../../linalg/vector.ts";
import type { Outcomes, WeightedRows } from "../backend.ts";
import type { Gpu } from "./gpu.ts";
import { type DeviceMatrix, MAX_RUNS } from "./part.ts";
import { type BatchRun, byPart, Pass, type Resident, residentOf, unitOf } from "./pass.ts";
import { borrow, type Stretch, type Workspace } from "./workspace.ts";

/** A pass whose input vectors come from the host, and whose output goes back. */
export class RoundTrip {
  readonly pass: Pass;
  readonly #space: Workspace;
  readonly #columns: number;
  readonly #through: GPUBuffer;

  /** It takes any of `counts` vectors, and has `room` for so many more numbers on the way back. */
  constructor(space: Workspace, resident: Resident, kind: "Gradient" | "Change", counts: number[], room = 0) {
    this.#space = space;
    this.#columns = resident.matrix.width;
    this.pass = new Pass(space, resident, kind, counts);
    this.#through = space.readable("result", Math.max(...counts) * this.pass.stride + room);
  }

  /** By default each vector has the slot of its place, and is in units of 1. `extra` has the numbers of `more`. */
  async run(
    input: Float64Array,
    { lambda = 0, runs, more }: { lambda?: number; runs?: BatchRun[]; more?: Stretch[] } = {},
  ): Promise<{ output: Float64Array; extra: Float32Array }> {
    const { pass } = this;
    const { stride } = pass;
    const columns = this.#columns;
    const count = input.length / columns;
    const packed = new Float32Array(count * stride);
    for (let c = 0; c < count; c++) packed.set(input.subarray(c * columns, (c + 1) * columns), c * stride);
    this.#space.write(pass.buffers.input, 0, packed);
    const inOrder = (_: unknown, slot: number): BatchRun => ({ slot, stepsize: 1, unit: 1 });
    pass.describe(count, lambda, runs ?? Array.from({ length: Math.min(count, MAX_RUNS) }, inOrder));
    const read = { source: pass.buffers.output, length: packed.length, more, through: this.#through };
    const result = await this.#space.submit(pass.dispatches, count, read);
    const output = new Float64Array(input.length);
    for (let c = 0; c < count; c++) output.set(result.subarray(c * stride, c * stride + columns), c * columns);
    return { output, extra: result.subarray(packed.length) };
  }
}

/** The gradient of the loss plus (λ/2)‖x‖², wholly in float32. The family must have a kernel. */
export function deviceGradient(
  gpu: Gpu,
  matrix: DeviceMatrix,
  outcomes: Outcomes,
  x: Float64Array,
  lambda = 0,
): Promise<Float64Array> {
  return borrow(gpu, async (space) => {
    const trip = new RoundTrip(space, residentOf(space, matrix, outcomes), "Gradient", [outcomes.family.outputs]);
    return (await trip.run(x, { lambda })).output;
  });
}

/** Σ w·a·aᵀ·v is the change of gradient that a move v causes under the squared loss, with w as the rows' weights. */
export async function deviceSandwich(
  gpu: Gpu,
  matrix: DeviceMatrix,
  chosen: WeightedRows,
  vectors: Float64Array,
): Promise<Float64Array> {
  const columns = matrix.width;
  const weightUnit = unitOf(chosen.weights);
  const spread = new Float64Array(matrix.rows);
  for (let k = 0; k < chosen.rows.length; k++) spread[chosen.rows[k]] = chosen.weights[k] / weightUnit;

  const images = new Float64Array(vectors.length);
  for (let start = 0; start < vectors.length; start += MAX_RUNS * columns) {
    const some = vectors.slice(start, start + MAX_RUNS * columns);
    const each = Array.from({ length: some.length / columns }, (_, k) => some.subarray(k * columns, (k + 1) * columns));
    const units = each.map(unitOf);
    for (const [k, vector] of each.entries()) scale(vector, 1 / units[k]);
    const { output: image } = await borrow(gpu, (space) => {
      const weights = byPart(space, matrix, "weights", spread);
      const squared = { family: { kernel: "gaussian", outputs: 1 }, matrix, weights, targets: weights } as const;
      return new RoundTrip(space, squared, "Change", [each.length]).run(some);
    });
    for (const [k, unit] of units.entries()) scale(image.subarray(k * columns, (k + 1) * columns), unit * weightUnit);
    images.set(image, start);
  }
  return images;
}
