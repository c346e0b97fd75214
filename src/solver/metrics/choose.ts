import type { Products } from "../products.ts";
import { hasWholeHessian, largestBlock } from "../shape.ts";
import { passCost } from "./costs.ts";
import { diagonalMetric } from "./diagonal.ts";
import { hessianMetric } from "./hessian.ts";
import { levelsMetric } from "./levels.ts";
import { type Metric, REACH } from "./metric.ts";
import { rowsMetric } from "./rows.ts";
import { SKETCH_RANK, sketchMetric } from "./sketch.ts";

/** A fit takes about this many builds and steps in a metric that suits it. */
const USUAL_BUILDS = 3;
const USUAL_STEPS = 15;
/** A rough metric takes this many where it suits, and the diagonal this many times more on dense columns, and under L1. */
const ROUGH_STEPS = 45;
const HANDICAP = 3;
/** A sketch's vectors, of which a build holds three sets, may have this many numbers. */
const MAX_SKETCH_VALUES = 2 ** 24;
/** For sparse rows, at most this share of the entries. Past it a sketch costs more time and memory than the steps it saves. */
const SPARSE_SKETCH_SHARE = 1 / 16;

/** What a whole fit in the metric is likely to cost. */
export function fitCost({ shape }: Products, metric: Metric, steps = USUAL_STEPS): number {
  return (metric.setupCost ?? 0) + USUAL_BUILDS * metric.cost(1) + steps * (passCost(shape) + metric.stepCost);
}

/** The metrics that there is room for. Only those that are a matrix in hand have a proximal step for L1. */
function candidates(products: Products, hasL1: boolean, seeksLevels: boolean): Metric[] {
  const { shape } = products;
  const { rows, columns, outputs, entries, isSparse } = shape;
  const metrics = [diagonalMetric(shape)];
  if (hasWholeHessian(shape)) metrics.push(hessianMetric(products, true));
  if (outputs > 1 && columns <= largestBlock(shape)) metrics.push(hessianMetric(products, false));
  if (hasL1) return metrics;

  const room = isSparse ? Math.min(MAX_SKETCH_VALUES, SPARSE_SKETCH_SHARE * entries) : MAX_SKETCH_VALUES;
  if (columns > 4 * SKETCH_RANK && outputs * columns * SKETCH_RANK <= room) metrics.push(sketchMetric(shape));
  if (!isSparse && rows < columns && rows <= largestBlock(shape)) metrics.push(rowsMetric(products));
  const grouping = isSparse && seeksLevels && products.stored.structure.group(largestBlock(shape));
  if (grouping) metrics.push(levelsMetric(products, grouping));
  return metrics;
}

function cheapest(products: Products, metrics: Metric[]): Metric | undefined {
  return metrics.toSorted((a, b) => fitCost(products, a) - fitCost(products, b))[0];
}

/** The metric that sees most among those that cost no more than a rough one is likely to. */
export function firstMetric(products: Products, hasL1: boolean): Metric {
  const { isSparse } = products.shape;
  const all = candidates(products, hasL1, false);
  // Dense columns are seldom unrelated, so they start from a sketch.
  const sketch = isSparse ? undefined : all.find((metric) => metric.reach === REACH.sketch);
  const steps = ROUGH_STEPS * (isSparse || sketch ? 1 : HANDICAP) * (hasL1 ? HANDICAP : 1);
  const rough = sketch ?? all[0];
  const budget = fitCost(products, rough, steps);
  const cheap = all.filter((metric) => metric.reach > REACH.sketch && fitCost(products, metric) <= budget);
  const reach = Math.max(...cheap.map((metric) => metric.reach));
  return (
    cheapest(
      products,
      cheap.filter((metric) => metric.reach === reach),
    ) ?? rough
  );
}

/** The cheapest metric that sees more. A sketch comes into it only where nothing sees more still. */
export function strongerMetric(products: Products, hasL1: boolean, current: Metric): Metric | undefined {
  if (current.reach === REACH.whole) return undefined;
  const stronger = candidates(products, hasL1, true).filter((metric) => metric.reach > current.reach);
  return (
    cheapest(
      products,
      stronger.filter((metric) => metric.reach > REACH.sketch),
    ) ?? stronger[0]
  );
}
