// What both JavaScript peers are given for nothing: a column for the intercept, and the curvature that sets a rate.
import { Matrix } from "ml-matrix";

export function withIntercept({ rows, columns, values }) {
  return new Matrix(Array.from({ length: rows }, (_, i) => [...values.subarray(i * columns, (i + 1) * columns), 1]));
}

/** L, the Lipschitz constant of the mean loss's gradient, by the power method. */
export function lipschitz(design, classes) {
  const transposed = design.transpose();
  let vector = Matrix.ones(design.columns, 1);
  for (let k = 0; k < 20; k++) vector = transposed.mmul(design.mmul(vector.div(vector.norm())));
  return vector.norm() / design.rows / (classes === 2 ? 4 : 2);
}

/** Each row of weights ends with its intercept. */
export function toAnswer(weights) {
  return { coefficients: weights.map((row) => row.slice(0, -1)), intercept: weights.map((row) => row.at(-1)) };
}
