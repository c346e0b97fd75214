import type { Move } from "../step/types.ts";

export type Awaitable<T> = T | Promise<T>;

/** What the loop learns from a step. */
export interface Reading extends Move {
  /** ‖g‖ at the new point. */
  gradientNorm: number;
  /** Whether that is a float64 gradient, rather than a running sum of float32 changes. */
  exact: boolean;
  /** Whether the move was too small to change any digit of x. */
  lostInRounding?: boolean;
}

/** Holds x and g, wherever they live, and shows the loop only scalars. */
export interface Iterate {
  /** The point, in float64. It is up to date after `refresh`, and after a step that was exact. */
  readonly x: Float64Array;
  /** Computes g afresh in float64 and returns ‖g‖. It is called before the first step. */
  refresh(): Awaitable<number>;
  /** Does the same with float32 accuracy, if that is quicker, and else returns undefined. It may replace that first call. */
  estimate?(): Awaitable<number | undefined>;
  /** Moves by −stepsize·g. If the numbers stop being finite, it goes back to a good point and returns undefined. */
  step(stepsize: number): Awaitable<Reading | undefined>;
  /** Says that no more steps will come, so that runs which share a pass stop waiting for this one. */
  close?(): void;
}

/** Whole gradients, for an iterate that lives on the host. Each returned array is the caller's to keep and change. */
export interface GradientSource {
  /** The float64 gradient at x. It also makes x the source's running point. It may reuse `spent`. */
  gradient(x: Float64Array, spent?: Float64Array): Awaitable<Float64Array>;
  /**
   * The gradient at x, as the last float64 one plus the changes since, each with float32 accuracy relative to itself.
   * It returns undefined where the float64 gradient is at hand, or a number has left the range of float32.
   */
  estimate?(x: Float64Array): Awaitable<Float64Array | undefined>;
  /**
   * Moves the running point by s and returns the change of gradient, to float32 accuracy relative to that change.
   * Where this is absent or returns undefined, the iterate asks for a gradient instead.
   */
  change?(s: Float64Array): Awaitable<Float64Array | undefined>;
}
