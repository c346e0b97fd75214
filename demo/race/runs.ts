import type { RunResult } from "../../src/experiment/types.ts";
import type { ClampedStep } from "../../src/report/figures/interval.ts";
import type { RunRow } from "../../src/report/tables.ts";
import type { Method } from "../../src/step/methods.ts";
import type { RaceEvent } from "./race.job.ts";

/** What the page has heard of one run. */
export interface Run {
  method: Method;
  relativeGradients: number[];
  seconds: number[];
  clamped: ClampedStep[];
  /** How many of `clamped` were longer than AdGD's own interval allows. */
  beyondPlain: number;
  result?: RunResult;
}

export function newRun(method: Method): Run {
  return { method, relativeGradients: [1], seconds: [0], clamped: [], beyondPlain: 0 };
}

export function record(run: Run, event: Exclude<RaceEvent, { kind: "start" }>): void {
  if (event.kind === "finish") {
    run.result = event.result;
    return;
  }
  const { iteration, stepsize, relativeGradient, clamp } = event.step;
  run.relativeGradients.push(relativeGradient);
  run.seconds.push(event.seconds);
  if (!clamp) return;
  run.clamped.push({ ...clamp, iteration, stepsize });
  if (stepsize > clamp.plainUpper) run.beyondPlain++;
}

export function rowOf({ method, relativeGradients, seconds, result }: Run, stopped: boolean): RunRow {
  const iterations = relativeGradients.length - 1;
  const soFar = { method, iterations, seconds: seconds[iterations], relativeGradient: relativeGradients[iterations] };
  return result ?? { ...soFar, reason: stopped ? "cancelled" : undefined };
}
