import type { Products } from "../products.ts";
import { hasWholeHessian, isDense, largestBlock } from "../shape.ts";
import { passCost } from "./costs.ts";
import { diagonalPreconditioner } from "./diagonal.ts";
import { hessianPreconditioner } from "./hessian.ts";
import { levelsPreconditioner } from "./levels.ts";
import { type Preconditioner, REACH } from "./preconditioner.ts";
import { rowsPreconditioner } from "./rows.ts";
import { SKETCH_RANK, sketchPreconditioner } from "./sketch.ts";

/** A fit takes about this many builds and steps in a preconditioner that suits it. */
const USUAL_BUILDS = 3;
const USUAL_STEPS = 15;
/** A rough preconditioner takes this many steps where it suits. */
const ROUGH_STEPS = 45;
/** The diagonal takes this many times more on columns that are not sparse, and again under L1. */
const HANDICAP = 3;
/** A sketch's vectors, of which a build holds three sets, may have this many numbers. */
const MAX_SKETCH_VALUES = 2 ** 24;
/** For sparse rows, they may have this share of the entries. A larger sketch costs more than the steps it saves. */
const SPARSE_SKETCH_SHARE = 1 / 16;
/** The Hessian of this many columns is factored too quickly for eliminating some to gain anything. */
const FEW_COLUMNS = 100;

/** What a whole fit in the preconditioner is likely to cost. */
function fitCost({ shape }: Products, preconditioner: Preconditioner, steps = USUAL_STEPS): number {
  return (
    (preconditioner.setupCost ?? 0) +
    USUAL_BUILDS * preconditioner.cost(1) +
    steps * (passCost(shape) + preconditioner.stepCost)
  );
}

/** Curvature changes most at the start, so a run that changes its preconditioner later seldom builds that twice. */
const FINISHING_BUILDS = 1.25;

/** What it would cost to finish a run in the preconditioner. */
export const finishingCost = (products: Products, preconditioner: Preconditioner): number =>
  fitCost(products, preconditioner) - (USUAL_BUILDS - FINISHING_BUILDS) * preconditioner.cost(1);

/**
 * The preconditioners that fit in memory. Only those that are held as an explicit matrix have a proximal step for L1.
 */
function candidates(products: Products, hasL1: boolean, seeksLevels = true): Preconditioner[] {
  const { shape } = products;
  const { rows, columns, outputs, entries, lookups } = shape;
  const preconditioners = [diagonalPreconditioner(shape)];
  if (hasWholeHessian(shape)) preconditioners.push(hessianPreconditioner(products, true));
  if (outputs > 1 && columns <= largestBlock(shape)) preconditioners.push(hessianPreconditioner(products, false));
  if (hasL1) return preconditioners;

  const room = isDense(shape)
    ? MAX_SKETCH_VALUES
    : Math.min(MAX_SKETCH_VALUES, SPARSE_SKETCH_SHARE * (entries + lookups * rows));
  if (columns > 4 * SKETCH_RANK && outputs * columns * SKETCH_RANK <= room)
    preconditioners.push(sketchPreconditioner(shape));
  if (isDense(shape) && rows < columns && rows <= largestBlock(shape))
    preconditioners.push(rowsPreconditioner(products));
  const arrow = seeksLevels && columns > FEW_COLUMNS && lookups > 0 && products.arrow(largestBlock(shape));
  if (arrow && arrow.layout.eliminable > 0 && columns - arrow.layout.eliminable <= largestBlock(shape))
    preconditioners.push(levelsPreconditioner(products, arrow));
  return preconditioners;
}

function cheapest(products: Products, preconditioners: Preconditioner[]): Preconditioner | undefined {
  return preconditioners.toSorted((a, b) => fitCost(products, a) - fitCost(products, b))[0];
}

/**
 * The preconditioner that captures most of the Hessian, among those that cost no more than a rough one is likely to.
 */
export function firstPreconditioner(products: Products, hasL1: boolean): Preconditioner {
  const all = candidates(products, hasL1, false);
  // Dense columns are seldom unrelated, so they start from a sketch.
  const sketch = isDense(products.shape) ? all.find(({ reach }) => reach === REACH.sketch) : undefined;
  const steps = ROUGH_STEPS * (products.shape.isSparse || sketch ? 1 : HANDICAP) * (hasL1 ? HANDICAP : 1);
  const rough = sketch ?? all[0];
  const budget = fitCost(products, rough, steps);
  const cheap = all.filter(
    (preconditioner) => preconditioner.reach > REACH.sketch && fitCost(products, preconditioner) <= budget,
  );
  const reach = Math.max(...cheap.map((preconditioner) => preconditioner.reach));
  return (
    cheapest(
      products,
      cheap.filter((preconditioner) => preconditioner.reach === reach),
    ) ?? rough
  );
}

/**
 * The preconditioner for a run that cannot finish in `current`. No other loses as few digits as the Hessian itself
 * does.
 */
export function lastResort(products: Products, hasL1: boolean, current: Preconditioner): Preconditioner | undefined {
  if (current.reach < REACH.whole) return strongerPreconditioner(products, hasL1, current);
  return current.losesDigits && hasWholeHessian(products.shape) ? hessianPreconditioner(products, true) : undefined;
}

/**
 * The cheapest preconditioner that captures more of the Hessian. A sketch is a candidate only where nothing captures
 * more still.
 */
export function strongerPreconditioner(
  products: Products,
  hasL1: boolean,
  current: Preconditioner,
): Preconditioner | undefined {
  if (current.reach === REACH.whole) return undefined;
  const stronger = candidates(products, hasL1).filter((preconditioner) => preconditioner.reach > current.reach);
  return (
    cheapest(
      products,
      stronger.filter((preconditioner) => preconditioner.reach > REACH.sketch),
    ) ?? stronger[0]
  );
}
