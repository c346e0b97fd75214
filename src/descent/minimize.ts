import { checkKeys, checkNumber, describeValue, POSITIVE } from "../check.ts";
import { AdgdError, OptionError } from "../errors.ts";
import { norm } from "../linalg/vector.ts";
import { clamps } from "../step/methods.ts";
import { type Descent, descend } from "./descend.ts";
import { probeFirstStepsize } from "./first-stepsize.ts";
import { hostIterate } from "./host-iterate.ts";
import type { Awaitable, GradientSource } from "./iterate.ts";
import { checkRuleOptions, checkRunOptions, RUN_OPTIONS, ruleSettings } from "./options.ts";
import type { RuleOptions, RunOptions, StepEvent } from "./types.ts";

export type Gradient = (x: Float64Array) => Awaitable<ArrayLike<number>>;

export interface MinimizeOptions extends RuleOptions, Omit<RunOptions, "onStep"> {
  /** t₀. By default a few probing moves choose it. */
  firstStepsize?: number;
  /** Called after each step, with a copy of the new point. If it returns a promise, the run waits for it. */
  onStep?: (event: StepEvent & { x: Float64Array }) => unknown;
}

export interface MinimizeResult extends Descent {
  x: Float64Array;
}

/** Minimises a smooth convex function, given its gradient alone. Check `converged` on the result. */
export async function minimize(
  gradient: Gradient,
  x0: ArrayLike<number>,
  options: MinimizeOptions = {},
): Promise<MinimizeResult> {
  checkOptions(options);
  if (typeof gradient !== "function") throw new AdgdError("The gradient must be a function.");
  const { method = "banked", tol = 1e-10, maxIter = 100_000, onStep, signal } = options;
  const start = toVector(x0, "x0");
  requireFinite(start, "x0");

  const source: GradientSource = {
    async gradient(x) {
      const g = toVector(await gradient(x.slice()), "The gradient");
      if (g.length === x.length) return g;
      throw new AdgdError(`The gradient has ${g.length} entries, but x has ${x.length}.`);
    },
  };
  const g0 = await source.gradient(start);
  requireFinite(g0, "The gradient at x0");
  const needsProbe = norm(g0) > 0 && !signal?.aborted;
  const firstStepsize = options.firstStepsize ?? (needsProbe ? await probeFirstStepsize(source, start, g0) : 1);

  const iterate = hostIterate(source, start);
  const outcome = await descend(iterate, {
    method,
    settings: ruleSettings(options),
    firstStepsize,
    tol,
    maxIter,
    signal,
    onStep: onStep && ((event) => onStep({ ...event, x: iterate.x.slice() })),
  });
  return { x: iterate.x, ...outcome };
}

function checkOptions(options: MinimizeOptions): void {
  checkKeys(options, [...RUN_OPTIONS, "method", "delta", "gamma", "proposal", "firstStepsize"]);
  checkRunOptions(options);
  checkRuleOptions(options);
  checkNumber("firstStepsize", options.firstStepsize, POSITIVE);
  if (options.proposal && options.method && !clamps(options.method)) {
    throw new OptionError(`The method ${options.method} takes no proposal. Use one that clamps, such as banked.`);
  }
}

function toVector(values: ArrayLike<number>, name: string): Float64Array {
  if (typeof values !== "object" || typeof values?.length !== "number") {
    throw new AdgdError(`${name} must be an array of numbers, not ${describeValue(values)}.`);
  }
  const vector = new Float64Array(values.length);
  for (let j = 0; j < vector.length; j++) {
    if (typeof values[j] !== "number") throw badEntry(name, values[j], j);
    vector[j] = values[j];
  }
  return vector;
}

function requireFinite(vector: Float64Array, name: string): void {
  const index = vector.findIndex((value) => !Number.isFinite(value));
  if (index >= 0) throw badEntry(name, vector[index], index);
}

function badEntry(name: string, value: unknown, index: number): AdgdError {
  return new AdgdError(`${name} has ${describeValue(value)} at index ${index}, where a finite number belongs.`);
}
