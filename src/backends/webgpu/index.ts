import type { Iterate } from "../../descent/iterate.ts";
import type { DenseMatrix } from "../../linalg/matrix.ts";
import { maxAbs } from "../../linalg/vector.ts";
import type { LoadedProblem, Loss, Outcomes, Problem, Stepping } from "../backend.ts";
import type { Lookup, StoredSparse } from "../design.ts";
import { isDense, selectColumns, uploadDense } from "./dense.ts";
import { tiledLayout } from "./dense-gram.ts";
import { deviceFactor } from "./factor.ts";
import { type Anchored, following, Moves } from "./follow.ts";
import type { Gpu } from "./gpu.ts";
import { deviceGram, deviceRowGram, fitsDevice } from "./gram.ts";
import { type DeviceMatrix, MAX_RUNS, rowLimit } from "./part.ts";
import { residentOf, SAFE_MAGNITUDE } from "./pass.ts";
import { deviceGradient, deviceSandwich } from "./round-trip.ts";
import { Batch, deviceIterate } from "./runs.ts";
import { ENTRY_WORK, uploadLookups, uploadSparse } from "./sparse.ts";
import { verify } from "./verify.ts";
import { quadsOf, Workspace } from "./workspace.ts";

export interface GpuProblem extends LoadedProblem {
  /** The same problem on the CPU, which does the float64 work. */
  readonly host: LoadedProblem;
  /** The gradient of the loss plus (λ/2)‖x‖², wholly on the device, in float32. It needs a family with a kernel. */
  deviceGradient?(x: Float64Array, lambda: number): Promise<Float64Array>;
  /** What its estimates are made of, as `Moves.move` gives it. It needs a kernel too. */
  move?(s: Float64Array, anchors?: Float64Array): ReturnType<Moves["move"]>;
  restrict(columns: Int32Array, lookups?: readonly Lookup[]): Promise<GpuProblem>;
  withResponse(outcomes: Outcomes): Promise<GpuProblem>;
  together?(outcomes: readonly Outcomes[]): Promise<GpuProblem[]>;
}

/** Puts a problem on a device, by default from the copy that `host` holds. That stays the caller's. */
export function loadOnGpu(
  gpu: Gpu,
  problem: Problem,
  host: LoadedProblem,
  send = (space: Workspace): Promise<DeviceMatrix> => upload(space, host, problem.family.outputs, problem.lookups),
): Promise<GpuProblem> {
  return filling(gpu, async (space) => {
    const matrix = await send(space);
    await verify(gpu, matrix, problem, host);
    return gpuProblem(space, matrix, problem, host);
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
function filling<T>(gpu: Gpu, fill: (space: Workspace) => Promise<T>): Promise<T> {
  const space = new Workspace(gpu);
  return fill(space).catch((error) => {
    space.dispose();
    throw error;
  });
}

export async function upload(
  space: Workspace,
  host: LoadedProblem,
  outputs: number,
  lookups: readonly Lookup[] = [],
): Promise<DeviceMatrix> {
  const { view } = host;
  const { kind, columns } = view();
  const largest = Math.sqrt(maxAbs(host.rowSquares()));
  const height = rowLimit(
    space.gpu,
    outputs,
    (kind === "dense" ? 4 * quadsOf(columns) : 0) + ENTRY_WORK * lookups.length,
  );
  const matrix = await (kind === "dense"
    ? uploadDense(space, view as () => DenseMatrix, height, largest)
    : uploadSparse(space, view as () => StoredSparse, height, largest, outputs));
  return lookups.length > 0 ? uploadLookups(space, matrix, lookups) : matrix;
}

/** Disposing of it frees `space`. A problem that steps with others is given its `move`. */
export function gpuProblem(
  space: Workspace,
  matrix: DeviceMatrix,
  outcomes: Outcomes,
  host: LoadedProblem,
  move?: GpuProblem["move"],
): GpuProblem {
  const { gpu } = space;
  const { kernel, outputs } = outcomes.family;
  return {
    ...host,
    ...(kernel && deviceStepping(space, matrix, outcomes, host, move)),
    host,
    roughFactor: (lower, diagonal) => deviceFactor(gpu, lower, diagonal),
    gram: (request) =>
      request.exact || !fitsDevice(gpu, matrix.gramLayout) ? host.gram(request) : deviceGram(gpu, matrix, request),
    rowGram: (weights, signal) =>
      isDense(matrix) && fitsDevice(gpu, tiledLayout(matrix.rows))
        ? deviceRowGram(gpu, matrix, weights)
        : host.rowGram(weights, signal),
    sandwich: (rows, vectors) =>
      4 * MAX_RUNS * (matrix.width + 3) <= gpu.bindingLimit
        ? deviceSandwich(gpu, matrix, rows, vectors)
        : host.sandwich(rows, vectors),
    restrict: async (columns, lookups) =>
      owningHost(await host.restrict(columns, lookups), (narrow) =>
        filling(gpu, async (own) => {
          const copy =
            isDense(matrix) && !matrix.lookups
              ? gpu.checked(() => selectColumns(own, matrix, columns))
              : upload(own, narrow, outcomes.family.outputs, lookups);
          return gpuProblem(own, await copy, outcomes, narrow);
        }),
      ),
    withResponse: async (other) =>
      owningHost(await host.withResponse(other), async (changed) =>
        gpuProblem(new Workspace(gpu), matrix, other, changed),
      ),
    // The classes of one softmax fill a pass already.
    together: kernel && outputs === 1 ? (all) => together(gpu, matrix, all, host) : undefined,
    dispose: () => space.dispose(),
  };
}

function together(
  gpu: Gpu,
  matrix: DeviceMatrix,
  all: readonly Outcomes[],
  host: LoadedProblem,
): Promise<GpuProblem[]> {
  return filling(gpu, async (shared) => {
    const moves = await gpu.checked(() => new Moves(shared, residentOf(shared, matrix, ...all), all.length));
    const hosts: LoadedProblem[] = [];
    try {
      for (const outcomes of all) hosts.push(await host.withResponse(outcomes));
    } catch (error) {
      for (const own of hosts) own.dispose();
      throw error;
    }
    return hosts.map((own, slot) => {
      const problem = gpuProblem(new Workspace(gpu), matrix, all[slot], own, (s, anchors) =>
        moves.move(slot, s, anchors),
      );
      const dispose = (): void => {
        problem.dispose();
        own.dispose();
        if (!moves.close(slot)) shared.dispose();
      };
      return { ...problem, dispose };
    });
  });
}

/** The passes that run a family's kernel. */
function deviceStepping(
  space: Workspace,
  matrix: DeviceMatrix,
  outcomes: Outcomes,
  host: LoadedProblem,
  shared?: GpuProblem["move"],
): Loss & Stepping & Pick<GpuProblem, "deviceGradient" | "move"> {
  const { gpu } = space;
  const { family, offsets } = outcomes;
  let moves: Promise<Moves> | undefined;
  const alone: GpuProblem["move"] = async (s, anchors) => {
    moves ??= gpu.checked(() => new Moves(space, residentOf(space, matrix, outcomes)));
    return (await moves).move(0, s, anchors);
  };
  const move = shared ?? alone;

  async function atZero(): Promise<Anchored | undefined> {
    if (family.needsPositiveEta) return undefined;
    const point = new Float64Array(family.outputs * matrix.width);
    const gradient = await deviceGradient(gpu, matrix, outcomes, point);
    const anchors = offsets ?? new Float64Array(family.outputs * matrix.rows);
    return maxAbs(gradient) < SAFE_MAGNITUDE ? { point, gradient, anchors } : undefined;
  }

  return {
    ...following(host, move, atZero),
    move,
    iterates: (start, lambda, count) =>
      gpu.checked(() => {
        const resident = residentOf(space, matrix, outcomes);
        const iterates: Iterate[] = [];
        while (iterates.length < count) {
          const size = Math.min(MAX_RUNS, count - iterates.length);
          const batch = new Batch(space, resident, lambda, size);
          for (let slot = 0; slot < size; slot++) iterates.push(deviceIterate(batch, slot, host, start));
        }
        return iterates;
      }),
    deviceGradient: (x, lambda) => deviceGradient(gpu, matrix, outcomes, x, lambda),
  };
}
