import type { Progress, Revision } from "../descent/descend.ts";
import type { HostIterate } from "../descent/host-iterate.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import type { MetricKeeper } from "./metric-keeper.ts";
import type { Objective } from "./objective.ts";
import { separatesAll } from "./separation.ts";

/** Each rebuild and each undone step restarts the rule, and the guarantee needs a bound on restarts. */
const MAX_RESTARTS = 100;
/** A step that grows the gradient by this factor is checked against the objective. */
const SPIKE = 3;
/** An undone step is tried again at this share of its stepsize. */
const RETRY = 1 / 4;
/** Objectives are about 1 in the solver's units. One is worse than another if it is higher by more than this share. */
const OBJECTIVE_NOISE = 1e-9;

/** Watches one run: undoes overshoots, lets the keeper change the metric only where that is safe, and notices separation. */
export class Guard {
  private readonly objective: Objective;
  private readonly penalty: ElasticNet;
  private readonly keeper: MetricKeeper;
  private readonly isUnpenalised: boolean;
  private restarts = 0;
  private objectiveAtBuild: number;
  private earlierGradient = Number.POSITIVE_INFINITY;
  private readonly earlierPoint: Float64Array;

  constructor(objective: Objective, penalty: ElasticNet, keeper: MetricKeeper, start: Float64Array) {
    this.objective = objective;
    this.penalty = penalty;
    this.keeper = keeper;
    this.isUnpenalised = !penalty.l1 && !penalty.l2.some((weight) => weight > 0);
    this.earlierPoint = start.slice();
    this.objectiveAtBuild = this.valueAt(start);
  }

  async revise(iterate: HostIterate, progress: Progress): Promise<Revision> {
    const { keeper } = this;
    const { x } = iterate;
    const mayRestart = this.restarts < MAX_RESTARTS;
    // A rule would take long to walk back from an overshoot, on a loss that is flat out there or on one that explodes.
    if (mayRestart && progress.relativeGradient > SPIKE * this.earlierGradient && this.isWorse(x)) {
      this.restarts++;
      iterate.moveTo(this.earlierPoint);
      return { restart: progress.lastStepsize * RETRY };
    }
    this.earlierGradient = progress.relativeGradient;
    this.earlierPoint.set(x);

    const wish = keeper.review(progress);
    if (!wish) return undefined;
    if (this.isUnpenalised && separatesAll(this.objective, x)) return { stop: "separable" };
    if (keeper.wouldRepeat(wish, x)) return undefined;
    // After an overshoot rows are saturated on the wrong side, and their Hessian would send the next step further off.
    // There are only a few stronger metrics, so moving to one needs no bound.
    if ((!mayRestart && wish === keeper.metric) || this.isWorse(x)) return undefined;
    this.restarts++;
    this.objectiveAtBuild = this.valueAt(x);
    iterate.geometry = await keeper.build(wish, x);
    return { restart: keeper.firstStepsize(progress.lastStepsize) };
  }

  private valueAt(u: Float64Array): number {
    return this.objective.loss(u) + this.penalty.value(u);
  }

  private isWorse(u: Float64Array): boolean {
    return !(this.valueAt(u) <= this.objectiveAtBuild + OBJECTIVE_NOISE * (this.objectiveAtBuild + OBJECTIVE_NOISE));
  }
}
