import type { GradientSource } from "../../descent/iterate.ts";
import { maxAbs } from "../../linalg/vector.ts";
import type { LoadedProblem } from "../backend.ts";
import { Pass, type Resident, SAFE_MAGNITUDE, unitOf } from "./pass.ts";
import type { Workspace } from "./workspace.ts";

/** A pass whose input comes from the host and whose output goes back, with one vector for each output. */
export class RoundTrip {
  readonly pass: Pass;
  readonly #space: Workspace;
  readonly #outputs: number;
  readonly #through: GPUBuffer;

  constructor(space: Workspace, resident: Resident, kind: "Gradient" | "Change") {
    this.#space = space;
    this.#outputs = resident.problem.family.outputs;
    this.pass = new Pass(space, resident, kind, [this.#outputs]);
    this.#through = space.readable("result", this.#outputs * this.pass.stride);
  }

  /** The device works on input/unit, and its result is multiplied back. */
  async run(input: Float64Array, unit: number, lambda: number): Promise<Float64Array> {
    const { pass } = this;
    const outputs = this.#outputs;
    const columns = input.length / outputs;
    const packed = new Float32Array(outputs * pass.stride);
    const padded = (index: number): number => Math.floor(index / columns) * pass.stride + (index % columns);
    for (let index = 0; index < input.length; index++) packed[padded(index)] = input[index] / unit;
    this.#space.write(pass.buffers.input, 0, packed);
    pass.describe(outputs, lambda, [{ slot: 0, stepsize: 1, unit }]);
    const read = { source: pass.buffers.output, length: packed.length, through: this.#through };
    const result = await this.#space.submit(pass.dispatches, outputs, read);
    return input.map((_, index) => result[padded(index)] * unit);
  }
}

/** Float64 gradients from the host, and their changes from the device. */
export function deviceSource(space: Workspace, resident: Resident, host: LoadedProblem): GradientSource {
  const trip = new RoundTrip(space, resident, "Change");
  // The margins are sent with the next move, since the last gradient of a run has none after it.
  let unsent: Float64Array | undefined;
  return {
    gradient(x) {
      unsent = x.slice();
      return host.gradient(x);
    },
    async change(s) {
      const unit = unitOf(s);
      if (!(unit * resident.matrix.largest < SAFE_MAGNITUDE)) return undefined;
      const margins = unsent && host.margins(unsent);
      unsent = undefined;
      const change = await space.gpu.checked(() => {
        if (margins) trip.pass.anchor(0, margins);
        return trip.run(s, unit, 0);
      });
      // Past this, a row has left the range of float32.
      return maxAbs(change) < unit * SAFE_MAGNITUDE ? change : undefined;
    },
  };
}
