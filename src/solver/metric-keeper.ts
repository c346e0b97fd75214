import type { Evaluation } from "../backends/backend.ts";
import type { Progress, Revision } from "../descent/descend.ts";
import type { Geometry, HostIterate } from "../descent/host-iterate.ts";
import { type Penalty, penaltyValue } from "../descent/penalty.ts";
import { ROUNDING_FLOOR } from "../descent/stall.ts";
import { curvatureSample, hessianBlocks, metricShape, rebuildCost } from "./curvature.ts";
import { diagonalGeometry, hessianGeometry } from "./metrics.ts";
import { separatesAll } from "./separation.ts";
import type { Training } from "./training.ts";

/** Curvature changes fastest at the start, so reviews thin out as the run goes on. */
const reviewAfter = (iterations: number): number => iterations + 2 + Math.floor(iterations / 8);
/** Each rebuild and each undone step restarts the rule, and the guarantee needs a bound on restarts. */
const MAX_RESTARTS = 100;
/** A step that grows the gradient by this factor is checked against the objective. */
const SPIKE = 3;
/** The sample's size at each build. A fit that needs many builds is likely held back by the sample, so it then grows fast. */
const EFFORTS = [1, 1, 2, 4, 12, 48];
const WARM_BUILDS = 4;
/** What a fresh metric can be expected to do to the gradient in a step. */
const FRESH_PROGRESS = 0.1;
/** A metric that does less than this is always renewed. */
const SLOW_PROGRESS = 0.7;

export interface MetricKeeper {
  first: Geometry;
  revise(iterate: HostIterate, progress: Progress): Promise<Revision>;
  curvature(): Float64Array[] | undefined;
}

/** Chooses and renews the metric of one fit. `inherited` is the loss's Hessian from a fit nearby. */
export async function metricKeeper(
  training: Training,
  penalty: Penalty,
  { isUnpenalised, tol }: { isUnpenalised: boolean; tol: number },
  start: Float64Array,
  inherited: Float64Array[] | undefined,
): Promise<MetricKeeper> {
  const isDiagonal = metricShape(training.problem) === "diagonal";
  let blocks = inherited;
  let builds = inherited ? WARM_BUILDS : 0;
  const effort = (): number => EFFORTS[builds] ?? Number.POSITIVE_INFINITY;
  let objectiveAtBuild = Number.POSITIVE_INFINITY;
  const build = async (u: Float64Array, { loss, probabilities }: Evaluation): Promise<Geometry> => {
    objectiveAtBuild = loss + penaltyValue(penalty, u);
    const sample = curvatureSample(training, probabilities, effort());
    builds++;
    blocks = await hessianBlocks(training, probabilities, sample);
    return hessianGeometry(training, blocks, penalty);
  };
  const isWorse = (u: Float64Array, { loss }: Evaluation): boolean =>
    loss + penaltyValue(penalty, u) > objectiveAtBuild * (1 + 1e-9);

  let first: Geometry;
  if (isDiagonal) first = diagonalGeometry(training, penalty);
  else if (blocks) first = hessianGeometry(training, blocks, penalty);
  else first = await build(start, training.evaluate(start));

  let restarts = 0;
  let nextReview = reviewAfter(0);
  let earlierGradient = Number.POSITIVE_INFINITY;
  const earlierPoint = start.slice();
  return {
    first,
    curvature: () => blocks,
    async revise(iterate, { iterations, relativeGradient, lastStepsize }) {
      if (restarts >= MAX_RESTARTS || (isDiagonal && !isUnpenalised)) return undefined;
      const progress = relativeGradient / earlierGradient;
      // The loss's gradient is bounded, so it understates an overshoot, and the rule would take long to walk back.
      if (progress > SPIKE && !isDiagonal && isWorse(iterate.x, training.evaluate(iterate.x))) {
        restarts++;
        iterate.moveTo(earlierPoint);
        return { restart: lastStepsize / 4 };
      }
      earlierGradient = relativeGradient;
      earlierPoint.set(iterate.x);
      if (iterations < nextReview) return undefined;
      // A new metric is worth having only if it saves more steps than it costs.
      const stepsLeft = (rate: number): number =>
        Math.log(Math.max(tol, ROUNDING_FLOOR) / relativeGradient) / Math.log(rate);
      const saving = stepsLeft(progress) - stepsLeft(FRESH_PROGRESS);
      if (!isDiagonal && progress < SLOW_PROGRESS && saving < rebuildCost(training.problem, effort())) return undefined;

      nextReview = reviewAfter(iterations);
      const evaluation = training.evaluate(iterate.x);
      if (isUnpenalised && separatesAll(training, evaluation.margins)) return { stop: "separable" };
      // After an overshoot rows are saturated on the wrong side, and their Hessian would send the next step further off.
      if (isDiagonal || isWorse(iterate.x, evaluation)) return undefined;
      restarts++;
      iterate.geometry = await build(iterate.x, evaluation);
      return { restart: 1 };
    },
  };
}
