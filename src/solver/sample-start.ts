// Most of a fit's steps only find the neighbourhood of the optimum, and a sample of the rows can do that.
import { ElasticNet } from "../descent/penalties/elastic-net.ts";
import type { Objective } from "./objective.ts";
import { type RunSettings, run, type Start } from "./run.ts";
import { hasWholeHessian } from "./shape.ts";

/** A sample has this share of the rows, and at least this many for each parameter. */
const SHARE = 1 / 16;
const ROWS_EACH = 20;
const LEAST_ROWS = 1000;
/** A larger share would cost about what it saves. */
const LARGEST_SHARE = 1 / 6;
/** With m rows for each parameter, a sample's gradient is off by about 1/√m. Its run ends at this share of that. */
const CLOSENESS = 0.05;
const MOST_STEPS = 200;

/** A ridge as strong as one row keeps the optimum finite, and the Hessian regular, where only the sample's would not be. */
export function withLeastRidge({ l1, l2 }: ElasticNet, { shape }: Objective): ElasticNet {
  return new ElasticNet(
    l2.map((weight) => Math.max(weight, 1 / shape.rows)),
    l1,
  );
}

/** The sample's optimum, roughly. */
export async function sampleOptimum(
  sample: Objective,
  penalty: ElasticNet,
  settings: RunSettings,
  first: Float64Array,
): Promise<Float64Array> {
  const firmer = withLeastRidge(penalty, sample);
  return (await run(sample, firmer, { ...settings, maxIter: MOST_STEPS, onStep: undefined }, { point: first })).point;
}

/** A start near the optimum, or else `first`. */
export async function startFromSample(
  objective: Objective,
  penalty: ElasticNet,
  settings: RunSettings,
  first: Float64Array,
): Promise<Start> {
  const { shape, problem } = objective;
  const size = Math.max(SHARE * shape.rows, ROWS_EACH * first.length, LEAST_ROWS);
  // A GPU's passes cost less than the host's would on a sample, and least squares has the same Hessian everywhere.
  const isQuick = shape.onDevice || problem.family.kernel === "gaussian";
  if (size > LARGEST_SHARE * shape.rows || isQuick || problem.family.evaluate || !hasWholeHessian(shape))
    return { point: first };

  const valueAt = (u: Float64Array): number => objective.loss(u) + penalty.value(u);
  await objective.estimate(first);
  const atFirst = valueAt(first);
  const sample = await objective.onRows(objective.curvature(first).sample(size));
  const tol = CLOSENESS * Math.sqrt(first.length / size);
  const point = await sampleOptimum(sample, penalty, { ...settings, tol }, first).finally(() => sample.dispose());
  await objective.estimate(point);
  return valueAt(point) < atFirst ? { point, isNear: true } : { point: first };
}
