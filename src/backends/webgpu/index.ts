import type { GradientSource, Iterate } from "../../descent/iterate.ts";
import { DeviceError } from "../../errors.ts";
import { addScaled, norm } from "../../linalg/vector.ts";
import { seededUniform } from "../../random.ts";
import type { LoadedProblem, Problem } from "../backend.ts";
import { uploadDense } from "./dense.ts";
import type { Gpu } from "./gpu.ts";
import { deviceGram } from "./gram.ts";
import { MAX_RUNS } from "./part.ts";
import type { Resident } from "./pass.ts";
import { Batch, deviceIterate } from "./runs.ts";
import { deviceSource, RoundTrip } from "./source.ts";
import { uploadSparse } from "./sparse.ts";
import { quadsOf, Workspace } from "./workspace.ts";

export interface GpuProblem extends LoadedProblem {
  /** The gradient of the loss plus (λ/2)‖x‖², computed wholly on the device, in float32. */
  deviceGradient(x: Float64Array, lambda: number): Promise<Float64Array>;
}

/** Puts a problem on a device. `host` holds the same problem and does the float64 work; it stays the caller's. */
export async function loadOnGpu(gpu: Gpu, problem: Problem, host: LoadedProblem): Promise<GpuProblem> {
  const space = new Workspace(gpu);
  try {
    const resident = await upload(space, problem);
    const loaded = gpuProblem(space, resident, host);
    await verify(loaded, resident);
    return loaded;
  } catch (error) {
    space.dispose();
    throw error;
  }
}

async function upload(space: Workspace, problem: Problem): Promise<Resident> {
  const { design } = problem;
  const { outputs } = problem.family;
  const matrix = await (design.kind === "dense"
    ? uploadDense(space, design, outputs)
    : uploadSparse(space, design, outputs));
  const byPart = (label: string, values: Float64Array): GPUBuffer[] =>
    matrix.parts.map(({ first, rows }) =>
      space.write(space.storage(label, 4 * quadsOf(rows)), 0, new Float32Array(values.subarray(first, first + rows))),
    );
  return space.gpu.checked(() => ({
    problem,
    matrix,
    weights: byPart("weights", problem.weights),
    targets: byPart("targets", problem.targets),
  }));
}

function gpuProblem(space: Workspace, resident: Resident, host: LoadedProblem): GpuProblem {
  const { gpu } = space;
  let source: Promise<GradientSource> | undefined;
  return {
    ...host,
    gram: (request) => (request.exact ? host.gram(request) : deviceGram(gpu, resident, request)),
    source() {
      source ??= gpu.checked(() => deviceSource(space, resident, host));
      return source;
    },
    iterates: (start, lambda, count) =>
      gpu.checked(() => {
        const iterates: Iterate[] = [];
        while (iterates.length < count) {
          const size = Math.min(MAX_RUNS, count - iterates.length);
          const batch = new Batch(space, resident, lambda, size);
          for (let slot = 0; slot < size; slot++) iterates.push(deviceIterate(batch, slot, host, start));
        }
        return iterates;
      }),
    async deviceGradient(x, lambda) {
      const scratch = new Workspace(gpu);
      try {
        return await gpu.checked(() => new RoundTrip(scratch, resident, "Gradient").run(x, 1, lambda));
      } finally {
        scratch.dispose();
      }
    },
    dispose: () => space.dispose(),
  };
}

/** Drivers have been known to answer with zeros and no error, so one gradient is checked against float64 first. */
async function verify(loaded: GpuProblem, { problem, matrix }: Resident): Promise<void> {
  const length = problem.family.outputs * problem.design.columns;
  const size = (matrix.largest || 1) * Math.sqrt(length);
  const uniform = seededUniform(1);
  const x = Float64Array.from({ length }, () => (2 * uniform() - 1) / size);
  const expected = loaded.gradient(x);
  const error = norm(addScaled(await loaded.deviceGradient(x, 0), -1, expected));
  if (!(error <= 1e-3 * norm(expected) + 1e-5 * size)) {
    throw new DeviceError(
      "The GPU's gradient disagrees with the CPU's, so its driver cannot be trusted with this problem.",
    );
  }
}
