import type { Progress, Revision } from "../descent/descend.ts";
import type { HostIterate } from "../descent/host-iterate.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import type { Objective } from "./objective.ts";
import type { PreconditionerKeeper } from "./preconditioner-keeper.ts";
import { separatesAll } from "./separation.ts";

/** Each rebuild and each undone step restarts the rule, and the guarantee needs a bound on restarts. */
const MAX_RESTARTS = 2000;
/** An undone step is tried again at this share of its stepsize. */
const RETRY = 1 / 4;
/** Objectives are about 1 in the solver's units. One is worse than another if it is higher by more than this share. */
const OBJECTIVE_NOISE = 1e-9;

/** Watches one run. It undoes overshoots, changes the preconditioner only at safe points, and notices separation. */
export class Supervisor {
  private readonly objective: Objective;
  private readonly penalty: ElasticNet;
  private readonly keeper: PreconditionerKeeper;
  private readonly isUnpenalized: boolean;
  private restarts = 0;
  private objectiveAtBuild: number;
  /** The last point that was no worse than that of the last build, and an upper bound on the objective there. */
  private readonly safePoint: Float64Array;
  private ceiling: number;

  constructor(objective: Objective, penalty: ElasticNet, keeper: PreconditionerKeeper, start: Float64Array) {
    this.objective = objective;
    this.penalty = penalty;
    this.keeper = keeper;
    this.isUnpenalized = !penalty.l1 && !penalty.l2.some((weight) => weight > 0);
    this.safePoint = start.slice();
    this.objectiveAtBuild = this.ceiling = this.valueAt(start);
  }

  async revise(iterate: HostIterate, progress: Progress): Promise<Revision> {
    const { keeper } = this;
    const { x } = iterate;
    const mayRestart = this.restarts < MAX_RESTARTS;
    // A stepsize rule would take long to walk back from an overshoot, whether the loss is flat out there or explodes.
    const isSafe = this.accepts(iterate);
    if (!isSafe && mayRestart) {
      this.restarts++;
      keeper.noteOvershoot();
      iterate.moveTo(this.safePoint);
      return { restart: progress.lastStepsize * RETRY };
    }

    const wish = keeper.review(progress);
    if (!wish) return undefined;
    if (this.isUnpenalized && separatesAll(this.objective, x)) return { stop: "separable" };
    if (keeper.wouldRepeat(wish, x)) return undefined;
    // After an overshoot rows are saturated on the wrong side, and their Hessian would send the next step further off.
    // There are only a few stronger preconditioners, so moving to one needs no bound.
    if ((!mayRestart && wish === keeper.preconditioner) || !isSafe) return undefined;
    this.restarts++;
    this.objectiveAtBuild = this.ceiling = this.valueAt(x);
    iterate.geometry = await keeper.build(wish, x);
    return { restart: keeper.firstStepsize(progress.lastStepsize), inPlace: true };
  }

  /** Goes back to the last safe point if the run was stopped in an overshoot, and says whether it did. */
  undoLastOvershoot(iterate: HostIterate): boolean {
    if (this.accepts(iterate)) return false;
    iterate.moveTo(this.safePoint);
    return true;
  }

  /**
   * Whether the iterate is no worse than the last build's point. By convexity, the objective has risen by at most its
   * slope here along the move, so it is computed only when that bound leaves a doubt.
   */
  accepts({ x, g }: HostIterate): boolean {
    const { safePoint, objectiveAtBuild } = this;
    const { l1 } = this.penalty;
    let rise = 0;
    for (let j = 0; j < x.length; j++) rise += (l1 ? g[j] + l1[j] * Math.sign(x[j]) : g[j]) * (x[j] - safePoint[j]);
    const allowed = objectiveAtBuild + OBJECTIVE_NOISE * (Math.abs(objectiveAtBuild) + OBJECTIVE_NOISE);
    const ceiling = this.ceiling + rise <= allowed ? this.ceiling + rise : this.valueAt(x);
    if (!(ceiling <= allowed)) return false;
    this.ceiling = ceiling;
    safePoint.set(x);
    return true;
  }

  private valueAt(u: Float64Array): number {
    return this.objective.loss(u) + this.penalty.value(u);
  }
}
