import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import { norm } from "../linalg/vector.ts";
import type { Training } from "./training.ts";

/** The best model whose penalised coefficients are all 0. */
export interface Origin {
  point: Float64Array;
  /** The loss's gradient there. */
  gradient: Float64Array;
}

/** The norm that gradients are measured against: that of the one at u = 0, or 0 if that is only rounding. */
function referenceNorm(gradientAtZero: Float64Array, rows: number): number {
  const size = norm(gradientAtZero);
  return size > Number.EPSILON * Math.sqrt(rows * gradientAtZero.length) ? size : 0;
}

/** Returns the origin, if it can be found with no solving. */
function plainOrigin(
  { data, objective, isCentred, start }: Training,
  gradientAtZero: Float64Array,
): Origin | undefined {
  // Where the empty model has no finite loss, a path takes its first λ from the start.
  if (start) return { point: start.slice(), gradient: gradientAtZero.slice() };
  const { family, offsets } = objective.problem;
  if (!isCentred || data.unpenalized?.size || (data.intercept && offsets && family.start)) return undefined;
  const origin = { point: new Float64Array(gradientAtZero.length), gradient: gradientAtZero.slice() };
  const intercepts = (data.intercept && family.start?.(objective.problem)) || [];
  // All rows have one linear predictor, which adds a constant to their slopes. Centred columns do not see that.
  intercepts.forEach((intercept, c) => {
    const last = (c + 1) * objective.shape.columns - 1;
    origin.point[last] = intercept;
    origin.gradient[last] = 0;
  });
  return origin;
}

/** What the gradient at a fit's first point tells. */
export interface Outset {
  referenceNorm: number;
  origin?: Origin;
  /** Whether that gradient was a float64 one, rather than an estimate. */
  isExact: boolean;
}

export const firstPoint = ({ start, objective: { shape } }: Training): Float64Array =>
  start?.slice() ?? new Float64Array(shape.outputs * shape.columns);

export const outsetOf = (training: Training, gradient: Float64Array, isExact: boolean): Outset => ({
  referenceNorm: referenceNorm(gradient, training.objective.shape.rows),
  origin: plainOrigin(training, gradient),
  isExact,
});

/** The relative gradient at the origin, if that is known. */
export const gradientAtOrigin = ({ origin, referenceNorm: size }: Outset, penalty: ElasticNet): number | undefined =>
  origin && size && penalty.stationarity(origin.point, origin.gradient) / size;

/** Gradients are about 1 in the solver's units, so one of this size is far above the error of an estimate. */
const CLEAR_GRADIENT = 1e-3;

export const isFarFromDone = (outset: Outset, penalty: ElasticNet, tol: number): boolean =>
  outset.referenceNorm > CLEAR_GRADIENT && (gradientAtOrigin(outset, penalty) ?? 1) > tol + CLEAR_GRADIENT;
