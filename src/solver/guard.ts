import type { Progress, Revision } from "../descent/descend.ts";
import type { Geometry, HostIterate } from "../descent/host-iterate.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import { ROUNDING_FLOOR } from "../descent/stall.ts";
import type { Estimate, Metric } from "./metrics/metric.ts";
import type { Objective } from "./objective.ts";
import { separatesAll } from "./separation.ts";

/** Curvature changes fastest at the start, so reviews thin out as the run goes on. */
const reviewAfter = (iterations: number): number => iterations + 2 + Math.floor(iterations / 8);
/** Each rebuild and each undone step restarts the rule, and the guarantee needs a bound on restarts. */
const MAX_RESTARTS = 100;
/** A step that grows the gradient by this factor is checked against the objective. */
const SPIKE = 3;
/** An undone step is tried again at this share of its stepsize. */
const RETRY = 1 / 4;
/** The effort of each build. A fit that needs many builds is likely held back by a rough one, so it then grows fast. */
const EFFORTS = [1, 1, 2, 4, 12, 48];
const WARM_BUILDS = 4;
/** What a fresh metric can be expected to do to the gradient in a step. */
const FRESH_PROGRESS = 0.1;
/** A metric that does less than this is always renewed. */
const SLOW_PROGRESS = 0.7;
/** Objectives are about 1 in the solver's units. One is worse than another if it is higher by more than this share. */
const OBJECTIVE_NOISE = 1e-9;

export interface Guarded {
  objective: Objective;
  penalty: ElasticNet;
  metric: Metric;
  isUnpenalised: boolean;
  tol: number;
}

/** Watches one run: renews its metric when that pays, undoes overshoots, and notices separable classes. */
export class Guard {
  /** The last one built, or inherited from a fit nearby. */
  estimate: Estimate | undefined;
  private readonly run: Guarded;
  private builds: number;
  private restarts = 0;
  private nextReview = reviewAfter(0);
  private objectiveAtBuild = Number.POSITIVE_INFINITY;
  private earlierGradient = Number.POSITIVE_INFINITY;
  private readonly earlierPoint: Float64Array;

  constructor(run: Guarded, start: Float64Array, inherited?: Estimate) {
    this.run = run;
    this.estimate = inherited;
    this.builds = inherited ? WARM_BUILDS : 0;
    this.earlierPoint = start.slice();
  }

  async firstGeometry(): Promise<Geometry> {
    if (!this.estimate) return this.build(this.earlierPoint);
    this.objectiveAtBuild = this.valueAt(this.earlierPoint);
    return this.estimate(this.run.penalty);
  }

  async revise(iterate: HostIterate, { iterations, relativeGradient, lastStepsize }: Progress): Promise<Revision> {
    if (this.restarts >= MAX_RESTARTS) return undefined;
    const { objective, metric, isUnpenalised, tol } = this.run;
    const cost = metric.cost(this.effort);
    const isFixed = cost === Number.POSITIVE_INFINITY;
    const progress = relativeGradient / this.earlierGradient;
    // A rule would take long to walk back from an overshoot, on a loss that is flat out there or on one that explodes.
    if (progress > SPIKE && !isFixed && this.isWorse(iterate.x)) {
      this.restarts++;
      iterate.moveTo(this.earlierPoint);
      return { restart: lastStepsize * RETRY };
    }
    this.earlierGradient = relativeGradient;
    this.earlierPoint.set(iterate.x);
    if (iterations < this.nextReview) return undefined;
    // A new metric is worth having only if it saves more steps than it costs.
    const stepsLeft = (rate: number): number =>
      Math.log(Math.max(tol, ROUNDING_FLOOR) / relativeGradient) / Math.log(rate);
    if (!isFixed && progress < SLOW_PROGRESS && stepsLeft(progress) - stepsLeft(FRESH_PROGRESS) < cost)
      return undefined;

    this.nextReview = reviewAfter(iterations);
    if (isUnpenalised && separatesAll(objective, iterate.x)) return { stop: "separable" };
    // After an overshoot rows are saturated on the wrong side, and their Hessian would send the next step further off.
    if (isFixed || this.isWorse(iterate.x)) return undefined;
    this.restarts++;
    iterate.geometry = await this.build(iterate.x);
    return { restart: 1 };
  }

  private get effort(): number {
    return EFFORTS[this.builds] ?? Number.POSITIVE_INFINITY;
  }

  private valueAt(u: Float64Array): number {
    return this.run.objective.loss(u) + this.run.penalty.value(u);
  }

  private isWorse(u: Float64Array): boolean {
    return !(this.valueAt(u) <= this.objectiveAtBuild + OBJECTIVE_NOISE * (this.objectiveAtBuild + OBJECTIVE_NOISE));
  }

  private async build(u: Float64Array): Promise<Geometry> {
    const { objective, metric, penalty } = this.run;
    this.objectiveAtBuild = this.valueAt(u);
    this.estimate = await metric.build(objective.curvature(u), this.effort);
    this.builds++;
    return this.estimate(penalty);
  }
}
