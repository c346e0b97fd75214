import type { Iterate, Reading } from "../../descent/iterate.ts";
import { addScaled, norm } from "../../linalg/vector.ts";
import type { Loss } from "../backend.ts";
import { Gathering } from "./gathering.ts";
import { type BatchRun, Pass, type Resident, SAFE_MAGNITUDE, unitOf } from "./pass.ts";
import type { Dispatch, Workspace } from "./workspace.ts";

const NEAR_OVERFLOW = 2 ** 126;

/** Runs whose vectors stay on the device. They step in one submit, once each that is open has asked to. */
export class Batch {
  readonly space: Workspace;
  readonly lambda: number;
  readonly #pass: Pass;
  readonly #dispatches: Dispatch[];
  readonly #gradients: GPUBuffer;
  readonly #drifts: GPUBuffer;
  readonly #readings: GPUBuffer;
  readonly #readingsOut: GPUBuffer;
  /** There is a buffer for each run, since several may refresh at once. */
  readonly #driftsOut: GPUBuffer[];
  readonly #steps: Gathering<BatchRun, Float32Array>;

  constructor(space: Workspace, resident: Resident, lambda: number, count: number) {
    const counts = Array.from({ length: count }, (_, closed) => count - closed);
    const pass = new Pass(space, resident, "Change", counts);
    const { batch, input, output } = pass.buffers;
    this.space = space;
    this.lambda = lambda;
    this.#pass = pass;
    this.#gradients = space.storage("gradients", count * pass.stride);
    this.#drifts = space.storage("drifts", count * pass.stride);
    this.#readings = space.storage("readings", 4 * count);
    this.#readingsOut = space.readable("readings", 4 * count);
    this.#driftsOut = Array.from({ length: count }, () => space.readable("drift", pass.stride));
    this.#steps = new Gathering(count, (runs) => this.#stepAll(runs));

    const quads = pass.stride / 4;
    // A wide problem takes a whole workgroup on any adapter, to keep each lane's float32 sum short.
    const team = quads > 256 ? space.gpu.tuning.workgroup : space.gpu.teamFor(quads);
    const vectors = [batch, this.#gradients, input];
    this.#dispatches = [
      space.bind("descend", { bindings: [...vectors, this.#drifts], items: quads }),
      ...pass.dispatches,
      space.bind("measure", {
        bindings: [...vectors, undefined, output, this.#readings],
        items: 1,
        team,
        workgroup: team,
      }),
    ];
  }

  /** Resolves with ‖s‖², sᵀv, ‖v‖² and ‖g‖², in the units of shaders/step.wgsl. */
  step(run: BatchRun): Promise<Float32Array> {
    return this.#steps.ask(run);
  }

  close(slot: number): void {
    this.#steps.close(slot);
  }

  readDrift(slot: number): Promise<Float32Array> {
    const length = this.#pass.stride;
    const read = { source: this.#drifts, at: slot * length, length, through: this.#driftsOut[slot] };
    return this.space.gpu.checked(() => this.space.submit([], 0, read));
  }

  anchor(slot: number, gradient: Float64Array, etas: Float64Array): Promise<void> {
    const padded = new Float32Array(this.#pass.stride);
    return this.space.gpu.checked(() => {
      this.space.write(this.#drifts, slot * padded.length, padded);
      padded.set(gradient);
      this.space.write(this.#gradients, slot * padded.length, padded);
      this.#pass.anchor(slot, etas);
    });
  }

  async #stepAll(runs: BatchRun[]): Promise<Float32Array[]> {
    const read = { source: this.#readings, length: 4 * runs.length, through: this.#readingsOut };
    const squares = await this.space.gpu.checked(() => {
      this.#pass.describe(runs.length, this.lambda, runs);
      return this.space.submit(this.#dispatches, runs.length, read);
    });
    return runs.map((_, place) => squares.subarray(4 * place, 4 * place + 4));
  }
}

/** One run of a batch. The device holds its gradient, and how far it has moved from `x`, in multiples of `unit`. */
export function deviceIterate(batch: Batch, slot: number, host: Loss, start: Float64Array): Iterate {
  const x = start.slice();
  let unit = 1;
  let gradientNorm = 0;
  let moved = false;

  async function anchor(): Promise<number> {
    moved = false;
    const gradient = addScaled(host.gradient(x), batch.lambda, x);
    unit = unitOf(gradient);
    gradientNorm = norm(gradient);
    if (Number.isFinite(gradientNorm)) {
      const scaled = gradient.map((value) => value / unit);
      await batch.anchor(slot, scaled, host.linearPredictors(x));
    }
    return gradientNorm;
  }

  /** Whether the stepsize, the true move, and the stored x and g after it all stay far from float32's overflow. */
  function isSafe(stepsize: number): boolean {
    const reach = Math.max(1, stepsize) * Math.max(1, batch.lambda) * Math.max(1, gradientNorm / unit);
    return Math.max(reach, stepsize * gradientNorm) < SAFE_MAGNITUDE;
  }

  return {
    x,
    async refresh() {
      if (moved) addScaled(x, unit, Float64Array.from(await batch.readDrift(slot)));
      return anchor();
    },
    async step(stepsize): Promise<Reading | undefined> {
      if (!isSafe(stepsize)) return undefined;
      const moveUnit = stepsize * unit;
      const [ss, sv, vv, gg] = await batch.step({ slot, stepsize, unit: moveUnit });
      // A matrix with huge elements can still overflow, which some GPUs show as the largest finite number.
      if (!(ss + Math.abs(sv) + vv + gg < NEAR_OVERFLOW)) {
        await anchor();
        return undefined;
      }
      moved = true;
      gradientNorm = unit * Math.sqrt(gg);
      return {
        sNorm: moveUnit * Math.sqrt(ss),
        vNorm: moveUnit * Math.sqrt(vv),
        sDotV: moveUnit * moveUnit * sv,
        gradientNorm,
        exact: false,
      };
    },
    close: () => batch.close(slot),
  };
}
