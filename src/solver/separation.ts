// Without a penalty, the loss has no minimum if some direction improves a row's fit and harms none.

import { factorWithRidge, solveLower, solveUpper, symmetricProduct } from "../linalg/cholesky.ts";
import { addScaled, dot, maxAbs, scale } from "../linalg/vector.ts";
import { hessianBlocks, stiffenClassShifts } from "./curvature.ts";
import { allRows } from "./sample.ts";
import type { Training } from "./training.ts";

/** Whether the margins put every row in its own class, which proves that the classes are separable. */
export function separatesAll({ problem }: Training, margins: Float64Array): boolean {
  const { labels, outputs } = problem;
  const rows = labels.length;
  // A lead smaller than this could be rounding, as between two equal rows of different classes.
  const lead = 1e-6;
  for (let i = 0; i < rows; i++) {
    if (outputs === 1 && !(margins[i] * (2 * labels[i] - 1) > lead)) return false;
    for (let c = 0; c < outputs && outputs > 1; c++) {
      if (c !== labels[i] && !(margins[labels[i] * rows + i] - margins[c * rows + i] > lead)) return false;
    }
  }
  return true;
}

/** Float64 Hessians of the loss over all rows, as lower triangles. */
export interface ExactCurvature {
  atPoint: Float64Array;
  /** With all classes equally likely. It is singular only if columns are collinear. */
  atZero: Float64Array;
}

/** For a problem whose metric is the whole Hessian. */
export async function exactCurvature(training: Training, u: Float64Array): Promise<ExactCurvature> {
  const { probabilities } = training.evaluate(u);
  const rows = allRows(training.labels.length);
  const [atPoint] = await hessianBlocks(training, probabilities, rows, true);
  const [atZero] = await hessianBlocks(training, probabilities.fill(1 / training.classCount), rows, true);
  return { atPoint, atZero };
}

/** Curvature below this share of its value at zero counts as none. */
const FLAT = 1e-10;
const NOTICEABLE_LOSS = 1e-3;

export interface Probe {
  /** The parameters that are still running away. A true optimum has none. */
  runaways: number[];
  /** How much more the loss would fall in a Newton step. Nearly collinear columns can hide this behind a small gradient. */
  remainingLoss: number;
}

/**
 * Takes one float64 Newton step from u, where the gradient is small.
 *
 * When only some rows can be separated, the gradient fades while coefficients grow, and the run seems to converge.
 * A Newton step tells the two apart: it changes those rows' margins by about 1, however small the gradient. If they
 * are already so far out that curvature has vanished, the FLAT terms make the step u's own part in that direction.
 */
export function probeOptimum(training: Training, u: Float64Array, { atPoint, atZero }: ExactCurvature): Probe {
  const { outputs, design } = training.problem;
  const size = u.length;
  const gradient = training.gradient(u);
  const step = addScaled(scale(symmetricProduct(atZero, u), FLAT), -1, gradient);
  const matrix = addScaled(atPoint.slice(), FLAT, atZero);
  if (outputs > 1) stiffenClassShifts(matrix, design.columns, outputs, 0);
  const factor = factorWithRidge(matrix, size, 1e-14);
  solveUpper(factor, solveLower(factor, step));

  const remainingLoss = -dot(gradient, step) / 2;
  const changes = training.evaluate(step).margins;
  const furthest = maxAbs(changes);
  if (furthest < 0.25) return { runaways: [], remainingLoss };
  // A far outlier's margin also moves easily, but doubling it would cost the other rows dearly.
  const row = changes.findIndex((change) => Math.abs(change) === furthest);
  const doubling = training.evaluate(u).margins[row] / furthest;
  if (doubling ** 2 * dot(step, symmetricProduct(atPoint, step)) > NOTICEABLE_LOSS)
    return { runaways: [], remainingLoss };

  const largest = maxAbs(step);
  return { runaways: [...step.keys()].filter((j) => Math.abs(step[j]) > 0.1 * largest), remainingLoss };
}
