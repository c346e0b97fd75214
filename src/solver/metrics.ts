// Running a rule in the norm of M is running it on f(M^(−½)·u): s = −t·M⁻¹g, ‖s‖² = sᵀMs and ‖v‖² = vᵀM⁻¹v.
import type { Geometry } from "../descent/host-iterate.ts";
import { type Penalty, softThreshold, stationarity } from "../descent/penalty.ts";
import { factorWithRidge, solveLower, solveUpper } from "../linalg/cholesky.ts";
import { dot, scale } from "../linalg/vector.ts";
import { stiffenClassShifts } from "./curvature.ts";
import { LassoStep } from "./lasso-step.ts";
import type { Training } from "./training.ts";

/** About the rounding of a float32 Gram matrix, relative to its diagonal. */
const RIDGE = 1e-7;
/** Keeps the metric positive where every row is saturated or a sample missed a column. Columns have unit variance. */
const LEAST_CURVATURE = 1e-12;
/** A typical p·(1 − p). */
const TYPICAL_CURVATURE = 0.2;

/** M is the Hessian, given as the lower triangles of the loss's diagonal blocks. */
export function hessianGeometry(training: Training, lossBlocks: Float64Array[], penalty: Penalty): Geometry {
  const { outputs } = training.problem;
  const { columns } = training.problem.design;
  const size = (outputs * columns) / lossBlocks.length;
  const part = (vector: Float64Array, block: number): Float64Array => vector.subarray(block * size, (block + 1) * size);
  const { l1, l2 } = penalty;

  const blocks = lossBlocks.map((loss, block) => {
    const metric = loss.slice();
    for (let j = 0; j < size; j++) {
      metric[j * size + j] = Math.max(metric[j * size + j], LEAST_CURVATURE) + l2[block * size + j];
    }
    // Under L1 a shift across classes changes the penalty, so only the intercept's is free.
    if (size > columns) stiffenClassShifts(metric, columns, outputs, l1 ? training.kept.length : 0);
    const factor = factorWithRidge(metric, size, RIDGE);
    return { factor, lasso: l1 && new LassoStep(metric, part(l1, block)) };
  });

  const scratch = new Float64Array(outputs * columns);
  /** Writes L⁻¹v to `out`, and returns its norm. */
  const whiten = (v: Float64Array, out: Float64Array): number => {
    out.set(v);
    for (const [block, { factor }] of blocks.entries()) solveLower(factor, part(out, block));
    return Math.sqrt(dot(out, out));
  };
  return {
    move(x, g, t, s) {
      if (l1) {
        let squares = 0;
        for (const [block, { lasso }] of blocks.entries()) {
          squares += lasso?.solve(part(x, block), part(g, block), t, part(s, block)) ?? 0;
        }
        return Math.sqrt(squares);
      }
      const gradientNorm = whiten(g, s);
      for (const [block, { factor }] of blocks.entries()) solveUpper(factor, part(s, block));
      // The optimum's coefficients sum to 0 over the classes. Staying there avoids the directions that only λ curves.
      if (outputs > 1) removeClassShifts(s, columns);
      scale(s, -t);
      return t * gradientNorm;
    },
    changeNorm: (v) => whiten(v, scratch),
    stationarity: (x, g) => stationarity(penalty, x, g),
  };
}

/** Makes each column's entries sum to 0 over the classes. */
function removeClassShifts(u: Float64Array, columns: number): void {
  for (let j = 0; j < columns; j++) {
    let sum = 0;
    for (let at = j; at < u.length; at += columns) sum += u[at];
    for (let at = j; at < u.length; at += columns) u[at] -= (sum * columns) / u.length;
  }
}

/** M is diagonal, from each column's mean square. With L1 the proximal step is a soft threshold. */
export function diagonalGeometry({ meanSquares }: Training, penalty: Penalty): Geometry {
  const { l1, l2 } = penalty;
  const inverse = new Float64Array(l2.length);
  for (let j = 0; j < l2.length; j++)
    inverse[j] = 1 / (TYPICAL_CURVATURE * meanSquares[j % meanSquares.length] + l2[j]);

  const dualNorm = (v: Float64Array): number => {
    let squares = 0;
    for (let j = 0; j < v.length; j++) squares += v[j] * v[j] * inverse[j];
    return Math.sqrt(squares);
  };
  return {
    move(x, g, t, s) {
      let squares = 0;
      if (l1) {
        for (let j = 0; j < s.length; j++) {
          const reach = t * inverse[j];
          const sign = Math.sign(softThreshold(x[j] - reach * g[j], reach * l1[j]));
          s[j] = sign === 0 ? -x[j] : -reach * (g[j] + sign * l1[j]);
          squares += (s[j] * s[j]) / inverse[j];
        }
      } else {
        for (let j = 0; j < s.length; j++) {
          s[j] = -t * inverse[j] * g[j];
          squares -= t * s[j] * g[j];
        }
      }
      return Math.sqrt(squares);
    },
    changeNorm: dualNorm,
    stationarity: (x, g) => stationarity(penalty, x, g),
  };
}
