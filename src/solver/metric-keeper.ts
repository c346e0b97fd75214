import type { Evaluation } from "../backends/backend.ts";
import type { Geometry, HostIterate } from "../descent/host-iterate.ts";
import { curvatureSample, hessianBlocks, metricShape } from "./curvature.ts";
import { diagonalGeometry, hessianGeometry } from "./metrics.ts";
import { type Penalty, penaltyValue } from "./penalty.ts";
import { separatesAll } from "./separation.ts";
import type { Training } from "./training.ts";

/** Each review comes this much later than the one before, up to a bounded number: the guarantee needs that bound. */
const FIRST_INTERVAL = 2;
const INTERVAL_GROWTH = 1.5;
const MAX_REVIEWS = 40;
/** A metric that shrinks the gradient by this factor a step is left alone. */
const GOOD_PROGRESS = 0.15;

export interface MetricKeeper {
  first: Geometry;
  /** From time to time, gives the iterate the Hessian at its point, or finds that the classes are separable. */
  revise(
    iterate: HostIterate,
    iterations: number,
    relativeGradient: number,
  ): Promise<"restart" | "separable" | undefined>;
  curvature(): Float64Array[] | undefined;
}

/** Chooses and renews the metric of one fit. `inherited` is the loss's Hessian from a fit nearby. */
export async function metricKeeper(
  training: Training,
  penalty: Penalty,
  isUnpenalised: boolean,
  start: Float64Array,
  inherited: Float64Array[] | undefined,
): Promise<MetricKeeper> {
  const isDiagonal = metricShape(training.problem.design.columns, training.problem.outputs) === "diagonal";
  let blocks = inherited;
  let objectiveAtBuild = Number.POSITIVE_INFINITY;
  let effort = 1;
  const build = async (u: Float64Array, { loss, probabilities }: Evaluation): Promise<Geometry> => {
    objectiveAtBuild = loss + penaltyValue(penalty, u);
    blocks = await hessianBlocks(training, probabilities, curvatureSample(training, probabilities, effort));
    effort *= INTERVAL_GROWTH;
    return hessianGeometry(training, blocks, penalty);
  };

  let first: Geometry;
  if (isDiagonal) first = diagonalGeometry(training, penalty);
  else if (blocks) first = hessianGeometry(training, blocks, penalty);
  else first = await build(start, training.evaluate(start));

  let reviews = 0;
  let interval = FIRST_INTERVAL;
  let nextReview = interval;
  let earlierGradient = Number.POSITIVE_INFINITY;
  return {
    first,
    curvature: () => blocks,
    async revise(iterate, iterations, relativeGradient) {
      const progress = relativeGradient / earlierGradient;
      earlierGradient = relativeGradient;
      if (iterations < nextReview || reviews >= MAX_REVIEWS || progress < GOOD_PROGRESS) return undefined;
      if (isDiagonal && !isUnpenalised) return undefined;

      const evaluation = training.evaluate(iterate.x);
      if (isUnpenalised && separatesAll(training, evaluation.margins)) return "separable";
      // After an overshoot rows are saturated on the wrong side, and their Hessian would send the next step further off.
      const isWorse = evaluation.loss + penaltyValue(penalty, iterate.x) > objectiveAtBuild * (1 + 1e-9);
      if (isWorse) {
        nextReview = iterations + 1 + Math.floor(iterations / 8);
        return undefined;
      }
      reviews++;
      interval *= INTERVAL_GROWTH;
      nextReview = iterations + Math.floor(interval);
      if (isDiagonal) return undefined;
      iterate.geometry = await build(iterate.x, evaluation);
      return "restart";
    },
  };
}
