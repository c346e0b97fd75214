import { norm } from "../vector.ts";
import type { Training } from "./training.ts";

/** The best model with no features: where a cold fit starts. */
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
  let interceptSlopes = 0;
  if (training.intercept) {
    const shares = new Float64Array(classCount);
    for (let i = 0; i < rows; i++) shares[labels[i]] += weights[i];
    for (let c = 0; c < problem.outputs; c++) {
      const share = shares[classCount === 2 ? 1 : c];
      point[(c + 1) * columns - 1] = Math.log(share / shares[0]);
      interceptSlopes += (1 / classCount - share) ** 2;
    }
  }
  // On centred columns the coefficients' slopes do not depend on the intercept, so one pass serves both points.
  const gradient = training.gradient(point);
  const atZero = Math.hypot(norm(gradient), Math.sqrt(interceptSlopes));
  const rounding = Number.EPSILON * Math.sqrt(rows * point.length);
  return { point, gradient, referenceNorm: atZero > rounding ? atZero : 0 };
}
