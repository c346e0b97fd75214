import { descend } from "../descent/descend.ts";
import { hostIterate } from "../descent/host-iterate.ts";
import type { GradientSource } from "../descent/iterate.ts";
import { ruleSettings } from "../descent/options.ts";
import { addRidge, elasticNet, type Penalty, penaltyValue, stationarity } from "../descent/penalty.ts";
import type { Outcome, RunOptions } from "../descent/types.ts";
import type { Method } from "../step/methods.ts";
import { metricKeeper } from "./metric-keeper.ts";
import { findOrigin, type Origin } from "./origin.ts";
import type { Training } from "./training.ts";

export interface SolveSettings extends RunOptions {
  l1Ratio: number;
  method: Method;
  tol: number;
  maxIter: number;
}

export interface Solution extends Outcome {
  lambda: number;
  point: Float64Array;
  objective: number;
  /** The last Hessian of the loss, which a fit at a nearby λ can start with. */
  curvature?: Float64Array[];
}

/** Fits one training set at any λ. */
export class Solver {
  readonly training: Training;
  readonly origin: Origin;
  private loss: Promise<GradientSource> | undefined;

  constructor(training: Training) {
    this.training = training;
    this.origin = findOrigin(training);
  }

  async solve(lambda: number, settings: SolveSettings, previous?: Solution): Promise<Solution> {
    const { training, origin } = this;
    const penalty = elasticNet(lambda, settings.l1Ratio, training.penaltyUnits, training.problem.outputs);
    const objective = (u: Float64Array): number => training.evaluate(u).loss + penaltyValue(penalty, u);
    const relativeGradient =
      origin.referenceNorm && stationarity(penalty, origin.point, origin.gradient) / origin.referenceNorm;
    if (relativeGradient <= settings.tol) {
      const outcome = { converged: true, reason: "converged", iterations: 0, relativeGradient } as const;
      return { ...outcome, lambda, point: origin.point, objective: objective(origin.point) };
    }

    // From 0 no row is saturated, so the first steps do not overshoot as they can when a rare class sets the intercept.
    const start = previous?.point ?? new Float64Array(origin.point.length);
    const metric = await metricKeeper(
      training,
      penalty,
      { isUnpenalised: lambda === 0, tol: settings.tol },
      start,
      previous?.curvature,
    );
    const iterate = hostIterate(await this.source(penalty), start, metric.first);
    const { caseCounts: _, ...outcome } = await descend(iterate, {
      ...settings,
      settings: ruleSettings({}),
      firstStepsize: 1,
      referenceNorm: origin.referenceNorm,
      revise: (progress) => metric.revise(iterate, progress),
    });
    return { ...outcome, lambda, point: iterate.x, objective: objective(iterate.x), curvature: metric.curvature() };
  }

  /** The smooth part of the objective, in the solver's variables. */
  private async source(penalty: Penalty): Promise<GradientSource> {
    const { centring, loaded } = this.training;
    this.loss ??= loaded.source();
    const loss = await this.loss;
    const complete = (g: Float64Array, u: Float64Array): Float64Array => addRidge(centring.gradient(g), penalty, u);
    return {
      gradient: async (u, spent) => complete(await loss.gradient(centring.point(u), spent), u),
      async change(s) {
        const v = await loss.change?.(centring.point(s));
        return v && complete(v, s);
      },
    };
  }
}
