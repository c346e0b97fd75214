import { descend } from "../descent/descend.ts";
import { hostIterate } from "../descent/host-iterate.ts";
import { ruleSettings } from "../descent/options.ts";
import type { Outcome, RunOptions } from "../descent/types.ts";
import type { Method } from "../step/methods.ts";
import { Guard } from "./guard.ts";
import { chooseMetric } from "./metrics/choose.ts";
import type { Estimate } from "./metrics/metric.ts";
import { type Origin, plainOrigin, referenceNorm } from "./origin.ts";
import { penaltyAt, type Training } from "./training.ts";

export interface SolveSettings extends RunOptions {
  l1Ratio: number;
  method: Method;
  tol: number;
  maxIter: number;
}

export interface Solution extends Outcome {
  lambda: number;
  point: Float64Array;
  /** In the user's units. */
  objective: number;
  /** What a fit at a nearby λ can start its metric from. */
  estimate?: Estimate;
}

/** The one rule with a proof for proximal steps. */
export const PROXIMAL_METHOD = "adgd-2";

/** Fits one training set at any λ. */
export class Solver {
  readonly training: Training;
  private readonly referenceNorm: number;
  private knownOrigin: Origin | undefined;

  constructor(training: Training) {
    const { objective } = training;
    const { rows, columns, outputs } = objective.shape;
    const gradientAtZero = objective.gradient(new Float64Array(outputs * columns));
    this.training = training;
    this.referenceNorm = referenceNorm(gradientAtZero, rows);
    this.knownOrigin = plainOrigin(training, gradientAtZero);
  }

  /** With offsets or unpenalised columns it takes a fit, at a λ that holds every other coefficient at 0. */
  async origin(settings: SolveSettings): Promise<Origin> {
    if (!this.knownOrigin) {
      const empty = { ...settings, l1Ratio: 1, method: PROXIMAL_METHOD, onStep: undefined } as const;
      const { point } = await this.solve(Number.MAX_VALUE, empty);
      this.knownOrigin = { point, gradient: this.training.objective.gradient(point) };
    }
    return this.knownOrigin;
  }

  async solve(lambda: number, settings: SolveSettings, previous?: Solution): Promise<Solution> {
    const { training, knownOrigin: origin, referenceNorm } = this;
    const { objective, units, meanSquares } = training;
    const penalty = penaltyAt(training, lambda, settings.l1Ratio);
    const solution = (outcome: Outcome, point: Float64Array): Solution => {
      const value = units.lossUnit * (objective.loss(point) + penalty.value(point));
      return { ...outcome, lambda, point, objective: value };
    };
    const atOrigin = origin && referenceNorm && penalty.stationarity(origin.point, origin.gradient) / referenceNorm;
    const zero = new Float64Array(penalty.l2.length);
    if (referenceNorm === 0 || (atOrigin !== undefined && atOrigin <= settings.tol)) {
      const outcome = { converged: true, reason: "converged", iterations: 0, relativeGradient: atOrigin ?? 0 } as const;
      return solution(outcome, origin?.point ?? zero);
    }

    // From 0 no row is saturated, so the first steps do not overshoot as they can when a rare class sets the intercept.
    const start = previous?.point ?? zero;
    const metric = chooseMetric(objective.shape, meanSquares);
    const run = { objective, penalty, metric, isUnpenalised: lambda === 0, tol: settings.tol };
    const guard = new Guard(run, start, previous?.estimate);
    const iterate = hostIterate(await objective.source(penalty), start, await guard.firstGeometry());
    const { caseCounts: _, ...outcome } = await descend(iterate, {
      ...settings,
      settings: ruleSettings({}),
      firstStepsize: 1,
      referenceNorm,
      revise: (progress) => guard.revise(iterate, progress),
    });
    return { ...solution(outcome, iterate.x), estimate: guard.estimate };
  }
}
