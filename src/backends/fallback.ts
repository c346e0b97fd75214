import type { Awaitable, Iterate } from "../descent/iterate.ts";
import { DeviceError } from "../errors.ts";
import type { LoadedProblem } from "./backend.ts";

/** Works on `device` until it fails, and from then on works on `host`, which holds the same problem. */
export function withFallback(
  device: LoadedProblem,
  host: LoadedProblem,
  onFault: (error: DeviceError) => void,
): LoadedProblem {
  let failed = false;

  async function attempt<T>(onDevice: () => Awaitable<T>, onHost: () => Awaitable<T>): Promise<T> {
    try {
      if (!failed) return await onDevice();
    } catch (error) {
      if (!(error instanceof DeviceError)) throw error;
      if (!failed) onFault(error);
      failed = true;
    }
    return onHost();
  }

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
        // The stepsize was meant for a point that is gone, so the run sets out again as cautiously as it began.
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
    ...host,
    gram: (request) =>
      attempt(
        () => device.gram(request),
        () => host.gram(request),
      ),
    source: () =>
      attempt(
        async () => {
          const source = await device.source();
          return {
            gradient: (x) => source.gradient(x),
            change: (s) =>
              attempt(
                () => source.change?.(s),
                () => undefined,
              ),
          };
        },
        () => host.source(),
      ),
    iterates: (start, lambda, count) =>
      attempt(
        async () => (await device.iterates(start, lambda, count)).map((iterate) => resilient(iterate, lambda)),
        () => host.iterates(start, lambda, count),
      ),
    dispose: () => device.dispose(),
  };
}
