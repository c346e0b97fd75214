// M is the Hessian, or one block of it for each class, from a sample of the rows.
import type { ElasticNet } from "../../descent/penalties/elastic-net.ts";
import { diagonalOf, LEAST_CURVATURE } from "../../linalg/cholesky.ts";
import { dot } from "../../linalg/vector.ts";
import { stiffenClassShifts } from "../class-coupling.ts";
import type { Products } from "../products.ts";
import { factorCost, gramRowCost, passCost, reviewCost, solveCost } from "./costs.ts";
import { LassoStep } from "./lasso-step.ts";
import {
  type Approximation,
  blocksFrom,
  type DiagonalBlock,
  type HeldGeometry,
  type Preconditioner,
  partOf,
  REACH,
  reachOfBlocks,
  smoothGeometry,
} from "./preconditioner.ts";

/** About the rounding of a rough Gram matrix and of an exact one, relative to the diagonal. */
const ROUGH_RIDGE = 1e-7;
const EXACT_RIDGE = 1e-13;
/** The sampled rows for each parameter. Fewer give a Hessian that misleads, and more add little at the first build. */
const LEAST_ROWS_EACH = 8;
const MOST_ROWS_EACH = 100;
const LEAST_ROWS = 400;
/** An exact Gram matrix takes this many times as long. */
const EXACT_COST = 4;
/**
 * On a GPU the host's part of a build is the same for any sample, so a larger one, which needs fewer builds, pays.
 * Not for several classes, whose weights the host makes for each pair.
 */
const DEVICE_SPEED_UP = 8;

export function hessianPreconditioner(products: Products, isCoupled: boolean): Preconditioner {
  const { shape } = products;
  const { rows, columns, outputs } = shape;
  const count = isCoupled ? 1 : outputs;
  const size = (columns * outputs) / count;
  const speedUp = shape.onDevice && outputs === 1 ? DEVICE_SPEED_UP : 1;
  const rowCost = gramRowCost(shape) * (isCoupled && shape.coupling ? (outputs * (outputs - 1)) / 2 : outputs);
  // An effort of 1 gives what costs about a pass, within what is of use.
  const onHost = Math.max(passCost(shape) / rowCost, LEAST_ROWS_EACH * columns * outputs, LEAST_ROWS);
  const affordable = speedUp * onHost;
  const sampleSize = (effort: number): number => effort * Math.min(affordable, MOST_ROWS_EACH * columns * outputs);
  const isExact = (effort: number): boolean => effort === Number.POSITIVE_INFINITY;
  return {
    reach: isCoupled ? REACH.whole : reachOfBlocks(shape),
    stepCost: count * solveCost(size),
    cost: (effort) =>
      reviewCost(shape) +
      rowCost * Math.min(rows, sampleSize(effort)) * (isExact(effort) ? EXACT_COST : 1 / speedUp) +
      count * factorCost(size),
    async build(curvature, _penalty, effort) {
      const known = isCoupled && curvature.known;
      if (known) return givenHessian(products, known, true);
      const sample = curvature.sample(sampleSize(effort));
      const exact = isExact(effort);
      const blocks = isCoupled ? [await curvature.whole(sample, exact)] : await curvature.blocks(sample, exact);
      return (penalty) => hessianGeometry(products, blocks, penalty, exact ? EXACT_RIDGE : ROUGH_RIDGE);
    },
  };
}

/** Makes the preconditioner from the lower triangle of the whole Hessian. */
export const givenHessian =
  (products: Products, lower: Float64Array, isExact: boolean): Approximation =>
  (penalty) =>
    hessianGeometry(products, [lower], penalty, isExact ? EXACT_RIDGE : ROUGH_RIDGE);

async function hessianGeometry(
  products: Products,
  lossBlocks: Float64Array[],
  penalty: ElasticNet,
  ridge: number,
): Promise<HeldGeometry> {
  const { columns, outputs, coupling } = products.shape;
  const { l1, l2 } = penalty;
  const count = lossBlocks.length;
  const size = (outputs * columns) / count;
  // An exact Hessian has missed no column, so it may show the faint curvature of a fit that is nearly perfect.
  const least = ridge === EXACT_RIDGE ? LEAST_CURVATURE ** 2 : LEAST_CURVATURE;
  const parts = await blocksFrom(lossBlocks, async (loss, index) => {
    // Under L1 a shift across classes changes the penalty, so only an unpenalized column's is free.
    const lower =
      coupling && size > columns ? stiffenClassShifts(loss.slice(), columns, outputs, (j) => !l1?.[j]) : loss;
    const diagonal = diagonalOf(lower, size).map((entry, j) => Math.max(entry, least) + l2[index * size + j]);
    // A proximal step factors parts of the matrix, which must have the ridge that float64 finds it to need.
    const onDevice = ridge === ROUGH_RIDGE && !l1 && (await products.stored.roughFactor?.(lower, diagonal));
    const factor = onDevice || (await products.factorWithRidge(lower, diagonal, ridge));
    const block: DiagonalBlock = {
      forward: (b) => factor.solveLower(b.slice()),
      solve: (_b, image, out) => out.set(factor.solveUpper(image.slice())),
      dualSquares: (_v, image) => dot(image, image),
      release: factor.release,
    };
    return { ...block, lasso: l1 && new LassoStep(products.stored.factor, lower, diagonal, partOf(l1, index, count)) };
  });
  const smooth = smoothGeometry(products.shape, parts, penalty);
  if (!l1) return smooth;
  return {
    ...smooth,
    move(x, g, t, s) {
      let squares = 0;
      for (const [index, { lasso }] of parts.entries()) {
        squares += lasso?.solve(partOf(x, index, count), partOf(g, index, count), t, partOf(s, index, count)) ?? 0;
      }
      return Math.sqrt(squares);
    },
    release() {
      smooth.release();
      for (const { lasso } of parts) lasso?.release();
    },
  };
}
