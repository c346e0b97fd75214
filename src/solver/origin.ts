import { norm } from "../linalg/vector.ts";
import type { Training } from "./training.ts";

/** The best model with no features. */
export interface Origin {
  point: Float64Array;
  /** The loss's gradient there. */
  gradient: Float64Array;
  /** The gradient's norm where every parameter is 0, or 0 if that is only rounding. */
  referenceNorm: number;
}

export function findOrigin(training: Training): Origin {
  const { labels, weights, classCount, problem } = training;
  const { columns, rows } = problem.design;
  const point = new Float64Array(problem.outputs * columns);
  const gradient = training.gradient(point);
  const atZero = norm(gradient);
  if (training.intercept) {
    const shares = new Float64Array(classCount);
    for (let i = 0; i < rows; i++) shares[labels[i]] += weights[i];
    // On centred columns the coefficients' slopes do not depend on the intercept, so one pass serves both points.
    for (let c = 0; c < problem.outputs; c++) {
      point[(c + 1) * columns - 1] = Math.log(shares[classCount === 2 ? 1 : c] / shares[0]);
      gradient[(c + 1) * columns - 1] = 0;
    }
  }
  const rounding = Number.EPSILON * Math.sqrt(rows * point.length);
  return { point, gradient, referenceNorm: atZero > rounding ? atZero : 0 };
}
