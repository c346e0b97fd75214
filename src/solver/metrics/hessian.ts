// M is the Hessian, or one block of it for each class, from a sample of the rows.
import type { Geometry } from "../../descent/host-iterate.ts";
import type { ElasticNet } from "../../descent/penalties/elastic-net.ts";
import { factorWithRidge, solveLower, solveUpper } from "../../linalg/cholesky.ts";
import { dot, scale } from "../../linalg/vector.ts";
import { removeClassShifts, stiffenClassShifts } from "../class-coupling.ts";
import { hasWholeHessian, type Shape } from "../shape.ts";
import { LassoStep } from "./lasso-step.ts";
import type { Metric } from "./metric.ts";

/** About the rounding of a float32 Gram matrix, relative to its diagonal. */
const RIDGE = 1e-7;
/** Keeps the metric positive where every row is saturated or a sample missed a column. Columns have unit variance. */
const LEAST_CURVATURE = 1e-12;
/** A dense Gram kernel gets through this many columns of a row in the time that a pass takes for one. */
const GRAM_SPEEDUP = 12;
/** Rows for each parameter: fewer give a Hessian that misleads, and more add little at the first build. */
const LEAST_ROWS_EACH = 8;
const MOST_ROWS_EACH = 100;
const LEAST_ROWS = 400;
/** A sample saves too little above this share of the rows. */
const LARGEST_SAMPLE = 0.75;
/** What a sparse entry costs in a pass, in dense entries. */
const SPARSE_ENTRY_COST = 4;

export function hessianMetric(shape: Shape): Metric {
  const { rows, columns, outputs, entries, isSparse } = shape;
  const size = columns * outputs;
  const gramCost = (1 + (isSparse ? entries / rows / 2 : columns / GRAM_SPEEDUP)) * Math.max(1, (outputs - 1) / 2);
  const factorCost = size ** 3 / 4 / (entries * (isSparse ? SPARSE_ENTRY_COST : 1) * outputs);
  /** An effort of 1 gives what costs about a pass, within what is of use. */
  const sampleSize = (effort: number): number => {
    const wanted =
      effort * Math.min(Math.max(rows / gramCost, LEAST_ROWS_EACH * size, LEAST_ROWS), MOST_ROWS_EACH * size);
    return wanted > rows * LARGEST_SAMPLE ? rows : wanted;
  };
  return {
    cost: (effort) => 1 + (gramCost * sampleSize(effort)) / rows + factorCost,
    async build(curvature, effort) {
      const sample = curvature.sample(sampleSize(effort));
      const blocks = hasWholeHessian(shape) ? [await curvature.whole(sample)] : await curvature.blocks(sample);
      return (penalty) => hessianGeometry(shape, blocks, penalty);
    },
  };
}

function hessianGeometry({ columns, outputs }: Shape, lossBlocks: Float64Array[], penalty: ElasticNet): Geometry {
  const size = (outputs * columns) / lossBlocks.length;
  const part = (vector: Float64Array, block: number): Float64Array => vector.subarray(block * size, (block + 1) * size);
  const { l1, l2 } = penalty;

  const blocks = lossBlocks.map((loss, block) => {
    const metric = loss.slice();
    for (let j = 0; j < size; j++) {
      metric[j * size + j] = Math.max(metric[j * size + j], LEAST_CURVATURE) + l2[block * size + j];
    }
    // Under L1 a shift across classes changes the penalty, so only an unpenalised column's is free.
    if (size > columns) stiffenClassShifts(metric, columns, outputs, (j) => !l1?.[j]);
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
    stationarity: (x, g) => penalty.stationarity(x, g),
  };
}
