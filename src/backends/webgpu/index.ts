import type { GradientSource, Iterate } from "../../descent/iterate.ts";
import { DeviceError } from "../../errors.ts";
import type { Response } from "../../families/family.ts";
import { addScaled, maxAbs, norm } from "../../linalg/vector.ts";
import { seededUniform } from "../../random.ts";
import type { LoadedProblem, Problem } from "../backend.ts";
import type { StoredSparse } from "../stored-matrix.ts";
import { isDense, selectColumns, uploadDense } from "./dense.ts";
import { tiledLayout } from "./dense-gram.ts";
import type { Gpu } from "./gpu.ts";
import { deviceGram, deviceRowGram, fitsDevice } from "./gram.ts";
import { type DeviceMatrix, MAX_RUNS } from "./part.ts";
import { byPart, type Resident } from "./pass.ts";
import { Batch, deviceIterate } from "./runs.ts";
import { deviceSandwich, deviceSource, RoundTrip } from "./source.ts";
import { uploadSparse } from "./sparse.ts";
import { borrow, Workspace } from "./workspace.ts";

type Loss = Omit<Problem, "design">;

export interface GpuProblem extends LoadedProblem {
  /** The same problem on the CPU, which does the float64 work. */
  readonly host: LoadedProblem;
  /** The gradient of the loss plus (λ/2)‖x‖², computed wholly on the device, in float32. */
  deviceGradient(x: Float64Array, lambda: number): Promise<Float64Array>;
  restrict(columns: Int32Array): Promise<GpuProblem>;
  withResponse(response: Response): Promise<GpuProblem>;
}

/** Puts a problem on a device, from the copy that `host` holds. That stays the caller's. */
export function loadOnGpu(gpu: Gpu, problem: Problem, host: LoadedProblem): Promise<GpuProblem> {
  return filling(gpu, async (space) => {
    const matrix = await upload(space, host, problem.family.outputs);
    const loaded = await gpuProblem(space, matrix, problem, host);
    await verify(loaded, matrix, problem.family.outputs);
    return loaded;
  });
}

/** The problem that `load` makes from `host`. Disposing of it frees `host` too, and so does a failure. */
export async function owningHost(
  host: LoadedProblem,
  load: (host: LoadedProblem) => Promise<GpuProblem>,
): Promise<GpuProblem> {
  const loaded = await load(host).catch((error) => {
    host.dispose();
    throw error;
  });
  const dispose = (): void => {
    loaded.dispose();
    host.dispose();
  };
  return { ...loaded, dispose };
}

/** Gives `fill` a new workspace, which is freed only if that fails. */
function filling(gpu: Gpu, fill: (space: Workspace) => Promise<GpuProblem>): Promise<GpuProblem> {
  const space = new Workspace(gpu);
  return fill(space).catch((error) => {
    space.dispose();
    throw error;
  });
}

export function upload(space: Workspace, host: LoadedProblem, outputs: number): Promise<DeviceMatrix> {
  const { view } = host.structure;
  const largest = Math.sqrt(maxAbs(host.rowSquares()));
  return view().kind === "dense"
    ? uploadDense(space, view, outputs, largest)
    : uploadSparse(space, view as () => StoredSparse, outputs, largest);
}

/** Disposing of it frees `space`. */
export async function gpuProblem(
  space: Workspace,
  matrix: DeviceMatrix,
  loss: Loss,
  host: LoadedProblem,
): Promise<GpuProblem> {
  const { gpu } = space;
  const { family, offsets } = loss;
  const resident: Resident = await gpu.checked(() => ({
    family,
    offsets,
    matrix,
    weights: byPart(space, matrix, "weights", loss.weights),
    targets: byPart(space, matrix, "targets", loss.targets),
  }));
  let source: Promise<GradientSource> | undefined;
  return {
    ...host,
    host,
    gram: (request) =>
      request.exact || !fitsDevice(gpu, matrix.gramLayout) ? host.gram(request) : deviceGram(gpu, matrix, request),
    rowGram: (weights) =>
      isDense(matrix) && fitsDevice(gpu, tiledLayout(matrix.rows))
        ? deviceRowGram(gpu, matrix, weights)
        : host.rowGram(weights),
    sandwich: (rows, vectors) =>
      4 * MAX_RUNS * (matrix.columns + 3) <= gpu.bindingLimit
        ? deviceSandwich(gpu, matrix, rows, vectors)
        : host.sandwich(rows, vectors),
    restrict: async (columns) =>
      owningHost(await host.restrict(columns), (narrow) =>
        filling(gpu, async (own) => {
          const copy = isDense(matrix)
            ? gpu.checked(() => selectColumns(own, matrix, columns))
            : upload(own, narrow, family.outputs);
          return gpuProblem(own, await copy, loss, narrow);
        }),
      ),
    withResponse: async (response) =>
      owningHost(await host.withResponse(response), (other) =>
        filling(gpu, (own) => gpuProblem(own, matrix, { ...response, family }, other)),
      ),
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
    deviceGradient: (x, lambda) =>
      borrow(gpu, (scratch) => new RoundTrip(scratch, resident, "Gradient").run(x, 1, lambda)),
    dispose: () => space.dispose(),
  };
}

/** Drivers have been known to answer with zeros and no error, so one gradient is checked against float64 first. */
async function verify(loaded: GpuProblem, matrix: DeviceMatrix, outputs: number): Promise<void> {
  const length = outputs * matrix.columns;
  const size = matrix.largest || 1;
  const uniform = seededUniform(1);
  const x = Float64Array.from({ length }, () => (2 * uniform() - 1) / size);
  const expected = loaded.gradient(x);
  const error = norm(addScaled(await loaded.deviceGradient(x, 0), -1, expected));
  if (!(error <= 1e-3 * norm(expected) + 1e-5 * size * Math.sqrt(outputs))) {
    throw new DeviceError(
      "The GPU's gradient disagrees with the CPU's, so its driver cannot be trusted with this problem.",
    );
  }
}
