import { clamps, isUnguarded, type RuleChoice, type RuleSettings, startRule } from "../step/methods.ts";
import type { Step } from "../step/types.ts";
import { breathe } from "./breathe.ts";
import type { Awaitable, Iterate } from "./iterate.ts";
import { ROUNDING_FLOOR, StallDetector } from "./stall.ts";
import type { Outcome, RunOptions, StopReason } from "./types.ts";

/** A float32 gradient is refreshed once it falls to this share of its peak: its error is relative to that peak. */
const REFRESH_DROP = 1e-3;
/** That refresh is skipped if the tolerance is above this share of the peak, and so far above that error. */
const TRUSTED_DROP = 1e-5;
/** A refresh also comes this often, since error builds up, and one large correction can upset a rule's cycle. */
const REFRESH_STEPS = 100;
/** Each retreat restarts the rule, and the guarantee holds for a bounded number of restarts. */
const MAX_RETREATS = 1000;
const RETREAT_SHRINK = 1 / 8;

export interface Progress {
  iterations: number;
  relativeGradient: number;
  lastStepsize: number;
  stall: StallDetector;
}

/** The run may go on as it is, restart its rule from a given stepsize, or stop. With `inPlace`, x and g are as they were. */
export type Revision = undefined | { restart: number; inPlace?: boolean } | { stop: StopReason };

export interface Plan extends RunOptions {
  method: RuleChoice;
  settings: RuleSettings;
  firstStepsize: number;
  tol: number;
  maxIter: number;
  /** What the gradient's norm is relative to. The default is its first value. */
  referenceNorm?: number;
  /** Replaces `TRUSTED_DROP`, for a run that is too short for errors to build up. */
  trustedDrop?: number;
  /** Whether the run may end on a float32 gradient whose error is far below the tolerance. */
  mayEndOnEstimate?: boolean;
  /** Called before each step. It may change the iterate's preconditioner or point, and must then ask for a restart. */
  revise?(progress: Progress): Awaitable<Revision>;
  /**
   * This is asked whenever the gradient meets `tol`, and the run goes on until it agrees. If rounding ends the run
   * first, it is asked once more, with `stalled`, and its answer decides between "converged" and "stalled".
   */
  settled?(progress: Progress & { stalled: boolean }): Awaitable<boolean>;
  /** Replaces the usual test for a stall, which trusts the first gradient as a measure of what is small. */
  hasStalled?(progress: Progress): boolean;
}

export interface Descent extends Outcome {
  /** How many steps fell in each of cases 1 to 4, or null for a method that does not clamp. */
  caseCounts: number[] | null;
}

/** The one loop: every method, backend and preconditioner runs through it. */
export async function descend(iterate: Iterate, plan: Plan): Promise<Descent> {
  try {
    return await loop(iterate, plan);
  } finally {
    iterate.close?.();
  }
}

async function loop(iterate: Iterate, plan: Plan): Promise<Descent> {
  const { method, settings, tol, maxIter, signal } = plan;
  const estimate = plan.referenceNorm === undefined ? undefined : await iterate.estimate?.();
  let gradientNorm = estimate ?? (await iterate.refresh());
  const referenceNorm = plan.referenceNorm ?? gradientNorm;
  // An estimate may have come all the way from where the gradient was as large as the reference.
  let peak = estimate === undefined ? gradientNorm : Math.max(estimate, referenceNorm);
  let iterations = 0;
  let refreshedAt = 0;
  const relative = (): number => (gradientNorm === 0 ? 0 : gradientNorm / referenceNorm);
  const refresh = async (): Promise<void> => {
    gradientNorm = peak = await iterate.refresh();
    refreshedAt = iterations;
  };
  const needsRefresh = (): boolean => {
    const outlastsRun = tol * referenceNorm > (plan.trustedDrop ?? TRUSTED_DROP) * peak;
    if (relative() <= tol) return !(outlastsRun && plan.mayEndOnEstimate);
    return (gradientNorm < REFRESH_DROP * peak && !outlastsRun) || iterations >= refreshedAt + REFRESH_STEPS;
  };
  if (estimate !== undefined && needsRefresh()) await refresh();

  let step: Step = { stepsize: plan.firstStepsize };
  let rule = startRule(method, settings, step.stepsize);
  const restart = async (stepsize: number, inPlace = false): Promise<void> => {
    if (!inPlace) await refresh();
    step = { stepsize };
    rule = startRule(method, settings, stepsize);
  };

  let retreats = 0;
  let lastStepsize = 0;
  const caseCounts = clamps(method) ? [0, 0, 0, 0] : null;
  const stall = new StallDetector();
  const progress = (): Progress => ({ iterations, relativeGradient: relative(), lastStepsize, stall });
  const isDone = async (stalled: boolean): Promise<boolean> =>
    relative() <= tol && (!plan.settled || (await plan.settled({ ...progress(), stalled })));
  const finish = async (reason: StopReason): Promise<Descent> => {
    if (reason !== "converged") await refresh();
    const converged = reason === "converged" || (reason !== "separable" && (await isDone(reason === "stalled")));
    const ending = converged ? "converged" : reason;
    return { converged, reason: ending, iterations, relativeGradient: relative(), caseCounts };
  };

  // An estimate that meets the tolerance is refreshed at once, so unless the plan allows it none ends this loop.
  while (!(relative() <= tol && (await isDone(false)))) {
    await breathe();
    if (signal?.aborted) return finish("cancelled");
    if (iterations >= maxIter) return finish("max-iterations");
    const revision = plan.revise && (await plan.revise(progress()));
    if (revision && "stop" in revision) return finish(revision.stop);
    if (revision) await restart(revision.restart, revision.inPlace);

    if (!(step.stepsize > 0))
      return finish(isUnguarded(method) && relative() > ROUNDING_FLOOR ? "diverged" : "stalled");
    const reading = await iterate.step(step.stepsize);
    if (!reading) {
      if (isUnguarded(method) || ++retreats > MAX_RETREATS) return finish("diverged");
      await restart(Math.min(step.stepsize, Number.MAX_VALUE) * RETREAT_SHRINK);
      continue;
    }

    iterations++;
    lastStepsize = step.stepsize;
    if (caseCounts && step.clamp) caseCounts[step.clamp.case - 1]++;
    gradientNorm = reading.gradientNorm;
    peak = Math.max(peak, gradientNorm);
    if (!reading.exact && needsRefresh()) await refresh();
    if (plan.onStep) await plan.onStep({ iteration: iterations, relativeGradient: relative(), ...step });
    stall.record(relative(), reading.lostInRounding === true);
    if (plan.hasStalled?.(progress()) ?? stall.isHeldByRounding()) return finish("stalled");
    step = rule(reading);
  }
  return finish("converged");
}
