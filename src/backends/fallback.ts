import type { Awaitable, Iterate } from "../descent/iterate.ts";
import { DeviceError } from "../errors.ts";
import { columnCounts } from "../linalg/sparse.ts";
import type { LoadedProblem } from "./backend.ts";
import type { StoredMatrix } from "./design.ts";
import type { GpuProblem } from "./webgpu/index.ts";

export interface FallbackPolicy {
  /** It is called at the first fault, after which the problem and all its variants work on the host. */
  onFault(error: DeviceError): void;
  /** Whether a subset with this many entries and lookups is worth the device. */
  suitsDevice(entries: number, lookups: number): boolean;
}

type Attempt = <T>(onDevice: () => Awaitable<T>, onHost: () => Awaitable<T>) => Promise<T>;

/** Works on `device` until it fails, and from then on works on its host. */
export function withFallback(device: GpuProblem, policy: FallbackPolicy): LoadedProblem {
  let failed = false;
  return guarded(device, policy, async (onDevice, onHost) => {
    try {
      if (!failed) return await onDevice();
    } catch (error) {
      if (!(error instanceof DeviceError)) throw error;
      if (!failed) policy.onFault(error);
      failed = true;
    }
    return onHost();
  });
}

function entriesIn(matrix: StoredMatrix, columns: Int32Array): number {
  if (matrix.kind === "dense") return matrix.rows * columns.length;
  const counts = columnCounts(matrix);
  return columns.reduce((sum, j) => sum + counts[j], 0);
}

const none = (): undefined => undefined;

function guarded(device: GpuProblem, policy: FallbackPolicy, attempt: Attempt): LoadedProblem {
  const { host } = device;
  const either = <T>(work: (problem: LoadedProblem) => Promise<T>): Promise<T> =>
    attempt(
      () => work(device),
      () => work(host),
    );

  function resilient(first: Iterate, lambda: number): Iterate {
    let current = first;
    let firstStepsize: number | undefined;

    async function moveToHost(): Promise<number> {
      // Companions that already wait for this run must get their turn to fail.
      first.close?.();
      [current] = await host.iterates(first.x, lambda, 1);
      return current.refresh();
    }

    return {
      get x() {
        return current.x;
      },
      refresh: () => (current === first ? attempt(() => first.refresh(), moveToHost) : current.refresh()),
      step(stepsize) {
        if (current !== first) return current.step(stepsize);
        firstStepsize ??= stepsize;
        // The stepsize was meant for a point that is lost, so the run starts again as cautiously as it began.
        const cautious = Math.min(stepsize, firstStepsize);
        return attempt(
          () => first.step(stepsize),
          () => moveToHost().then(() => current.step(cautious)),
        );
      },
      close: () => current.close?.(),
    };
  }

  return {
    ...device,
    estimate: device.estimate && ((x) => attempt(() => device.estimate?.(x), none)),
    roughFactor: (lower, diagonal) => attempt(() => device.roughFactor?.(lower, diagonal), none),
    gram: (request) => either((problem) => problem.gram(request)),
    rowGram: (weights, signal) => either((problem) => problem.rowGram(weights, signal)),
    sandwich: (rows, vectors) => either((problem) => problem.sandwich(rows, vectors)),
    restrict(columns, lookups = []) {
      const onHost = (): Promise<LoadedProblem> => host.restrict(columns, lookups);
      if (!policy.suitsDevice(entriesIn(host.view(), columns), lookups.length)) return onHost();
      return attempt(async () => guarded(await device.restrict(columns, lookups), policy, attempt), onHost);
    },
    withResponse: (response) =>
      attempt(
        async () => guarded(await device.withResponse(response), policy, attempt),
        () => host.withResponse(response),
      ),
    together:
      device.together &&
      ((all) =>
        attempt(
          async () => (await device.together?.(all))?.map((one) => guarded(one, policy, attempt)) ?? [],
          () => Promise.all(all.map((response) => host.withResponse(response))),
        )),
    iterates: (start, lambda, count) =>
      attempt(
        async () => (await device.iterates(start, lambda, count)).map((iterate) => resilient(iterate, lambda)),
        () => host.iterates(start, lambda, count),
      ),
  };
}
