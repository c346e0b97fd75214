import type { Progress } from "../descent/descend.ts";
import type { Geometry } from "../descent/host-iterate.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import { ROUNDING_FLOOR } from "../descent/stall.ts";
import { addScaled, maxAbs } from "../linalg/vector.ts";
import type { Curvature } from "./curvature.ts";
import type { Objective } from "./objective.ts";
import { finishingCost, firstPreconditioner, lastResort, strongerPreconditioner } from "./preconditioners/choose.ts";
import { passCost } from "./preconditioners/costs.ts";
import { type Approximation, type HeldGeometry, type Preconditioner, REACH } from "./preconditioners/preconditioner.ts";

/**
 * The effort of each build of a preconditioner. A fit that needs many builds is probably held back by rough ones, so
 * the effort then grows fast.
 */
const EFFORTS = [1, 1, 2, 4, 12, 48, 200, 1000, 1e4, 1e5];
const WARM_BUILDS = 4;
/** Near the optimum, the first build takes the greatest effort that costs less than this many passes. */
const NEAR_PASSES = 1.5;
/** A run that needs this many builds is held back by the kind of its preconditioner. */
const PATIENT_BUILDS = 24;
/** A fresh Hessian can be expected to multiply the gradient's norm by this in a step. */
const FRESH_PROGRESS = 0.1;
/** A preconditioner whose steps shrink the gradient less than by this factor is rebuilt, whatever that costs. */
const SLOW_PROGRESS = 0.7;
/**
 * Early rates of progress mislead, so a preconditioner is given up only once it has been tried for this share of what
 * the next would cost.
 */
const FAIR_TRIAL = 0.15;
/** Only a run with this many steps ahead of it can repay the search for a stronger preconditioner. */
const LONG_RUN = 25;
/** What a build is worth to a short run, in its remaining steps. The whole Hessian also leaves accuracy to spare. */
const WHOLE_PAYOFF = 2;
const ROUGH_PAYOFF = 1 / 3;

/**
 * A linear predictor that moves by this much changes its curvature by a factor of about e, which a rough preconditioner
 * would miss.
 */
const IDLE_MOVE = 1;

/** After this many overshoots, each further one makes the next build more cautious, and a build with none less so. */
const USUAL_OVERSHOOTS = 6;
const CAUTION_STEP = 8;
const FIRST_CAUTION = 1e-4;
const LEAST_CAUTION = 1e-10;

/** A run that has met its tolerance but not settled is assumed to need its gradient to fall by this further factor. */
const SETTLING_DROP = 1e-3;

/** What a fit leaves for one on the same objective at a nearby λ. */
export interface Inheritance {
  preconditioner: Preconditioner;
  approximation: Approximation;
}

/** Holds a run's preconditioner, and says when a new build or a stronger one would save more than it costs. */
export class PreconditionerKeeper {
  preconditioner: Preconditioner;
  /** Whether the last build had to be in float64. */
  isExact = false;
  private readonly objective: Objective;
  private readonly penalty: ElasticNet;
  private readonly tol: number;
  private approximation?: Approximation;
  private geometry?: HeldGeometry;
  private stronger?: { preconditioner: Preconditioner | undefined };
  /** The linear predictors at which a rough preconditioner was built. */
  private etas?: Float64Array;
  private builds: number;
  private overshoots = { all: 0, sinceBuild: 0 };
  /** The strength of all rows' barriers together, as a share of the objective. */
  private caution = 0;
  private demanded?: Preconditioner;
  private nextReview = 2;
  private earlierGradient = Number.POSITIVE_INFINITY;
  private best = Number.POSITIVE_INFINITY;
  private reviewed = { iterations: 0, best: 1 };

  constructor(objective: Objective, penalty: ElasticNet, tol: number, inherited?: Inheritance, isNear = false) {
    this.objective = objective;
    this.penalty = penalty;
    this.tol = Math.max(tol, ROUNDING_FLOOR);
    this.preconditioner = inherited?.preconditioner ?? firstPreconditioner(objective, Boolean(penalty.l1));
    this.approximation = inherited?.approximation;
    this.builds = inherited ? WARM_BUILDS : 0;
    const isCheap = (effort: number): boolean =>
      this.preconditioner.cost(effort) < NEAR_PASSES * passCost(objective.shape);
    while (isNear && this.builds < WARM_BUILDS && isCheap(EFFORTS[this.builds + 1])) this.builds++;
  }

  get inheritance(): Inheritance | undefined {
    return this.approximation && { preconditioner: this.preconditioner, approximation: this.approximation };
  }

  async start(u: Float64Array): Promise<Geometry> {
    if (!this.approximation) return this.build(this.preconditioner, u);
    this.geometry = await this.approximation(this.penalty);
    return this.geometry;
  }

  /** Called before each step. Gives the preconditioner to build now, if any. */
  review({ iterations, relativeGradient }: Progress): Preconditioner | undefined {
    const lastRate = relativeGradient / this.earlierGradient;
    this.earlierGradient = relativeGradient;
    this.best = Math.min(this.best, relativeGradient);
    if (iterations === 0) this.reviewed.best = relativeGradient;
    if (this.preconditioner.isDue) return this.preconditioner.isDue(iterations) ? this.preconditioner : undefined;
    if (this.builds === PATIENT_BUILDS) this.strengthen();
    if (this.demanded) return this.demanded;
    if (iterations < this.nextReview) return undefined;

    const { preconditioner } = this;
    const stepCost = passCost(this.objective.shape) + preconditioner.stepCost;
    if (!this.isRough && lastRate < SLOW_PROGRESS) {
      const saving = this.stepsLeft(lastRate) - this.stepsLeft(FRESH_PROGRESS);
      if (saving * stepCost < preconditioner.cost(this.effort)) return undefined;
    }
    // Curvature changes fastest at the start, so reviews thin out. They do so sooner with a rough preconditioner, in
    // which the rule needs time to gather speed.
    const wait =
      preconditioner.reach === REACH.whole
        ? Math.min(iterations / 8, preconditioner.cost(this.effort) / stepCost / 4)
        : iterations / 2;
    this.nextReview = iterations + 2 + Math.floor(wait);
    const rate = (this.best / this.reviewed.best) ** (1 / (iterations - this.reviewed.iterations));
    this.reviewed = { iterations, best: this.best };
    const ahead = this.stepsLeft(rate);
    const payoff = preconditioner.reach === REACH.whole ? WHOLE_PAYOFF : ROUGH_PAYOFF;
    if (ahead < LONG_RUN)
      return payoff * ahead * stepCost > preconditioner.cost(this.effort) ? preconditioner : undefined;

    this.stronger ??= {
      preconditioner: strongerPreconditioner(this.objective, Boolean(this.penalty.l1), preconditioner),
    };
    const next = this.stronger.preconditioner;
    const price = next ? finishingCost(this.objective, next) : Number.POSITIVE_INFINITY;
    const spent = iterations * stepCost + this.builds * preconditioner.cost(1);
    // Progress slows as a run goes on, so one that has already cost as much as the change is likely to do so again.
    return (ahead * stepCost > price && spent > FAIR_TRIAL * price) || spent > price ? next : preconditioner;
  }

  /** `strengthen`, but only from a preconditioner that has the whole Hessian, and so errs by its sample or its ridge. */
  sharpen(): boolean {
    return this.preconditioner.reach === REACH.whole && this.strengthen();
  }

  /** Makes the next review ask for a better preconditioner, whatever that costs. Returns whether there is one. */
  strengthen(): boolean {
    const { objective, preconditioner, penalty } = this;
    if (preconditioner.isDue) return false;
    const canImprove = preconditioner.reach === REACH.whole && !this.isExact;
    this.demanded ??= canImprove ? preconditioner : lastResort(objective, Boolean(penalty.l1), preconditioner);
    if (this.demanded) this.builds = Math.max(this.builds, EFFORTS.length);
    return this.demanded !== undefined;
  }

  /** Whether building `preconditioner` at u would give about the same as the present build. */
  wouldRepeat(preconditioner: Preconditioner, u: Float64Array): boolean {
    if (preconditioner !== this.preconditioner || !this.etas) return false;
    return maxAbs(addScaled(this.objective.linearPredictors(u), -1, this.etas)) < IDLE_MOVE;
  }

  async build(preconditioner: Preconditioner, u: Float64Array): Promise<Geometry> {
    if (preconditioner !== this.preconditioner) this.stronger = undefined;
    this.preconditioner = preconditioner;
    this.demanded = undefined;
    // The old matrices are released first, so that the new ones can reuse their memory.
    this.release();
    this.approximation = undefined;
    this.approximation = await preconditioner.build(this.curvatureAt(u), this.penalty, this.effort);
    this.isExact = this.effort === Number.POSITIVE_INFINITY;
    this.builds++;
    this.etas = this.isRough ? this.objective.linearPredictors(u) : undefined;
    this.geometry = await this.approximation(this.penalty);
    return this.geometry;
  }

  /**
   * With the Hessian, a stepsize of 1 is Newton's. A rough preconditioner may need far less, as the last step shows.
   */
  firstStepsize(lastStepsize: number): number {
    return this.isRough ? Math.min(1, lastStepsize) : 1;
  }

  release(): void {
    this.geometry?.release();
    this.geometry = undefined;
  }

  noteOvershoot(): void {
    if (++this.overshoots.all > USUAL_OVERSHOOTS) this.overshoots.sinceBuild++;
  }

  private curvatureAt(u: Float64Array): Curvature {
    const { objective, overshoots } = this;
    const raised = Math.min(1, Math.max(this.caution, FIRST_CAUTION) * CAUTION_STEP ** overshoots.sinceBuild);
    this.caution = overshoots.sinceBuild > 0 ? raised : this.caution > LEAST_CAUTION ? this.caution / CAUTION_STEP : 0;
    overshoots.sinceBuild = 0;
    const curvature = objective.curvature(u);
    if (this.caution === 0) return curvature;
    const value = Math.abs(objective.loss(u) + this.penalty.value(u));
    return curvature.withBarriers(objective.linearPredictors(u), (this.caution * value) / objective.shape.rows);
  }

  private get isRough(): boolean {
    return this.preconditioner.reach <= REACH.sketch;
  }

  private get effort(): number {
    return EFFORTS[this.builds] ?? Number.POSITIVE_INFINITY;
  }

  private stepsLeft(rate: number): number {
    const drop = this.earlierGradient > this.tol ? this.tol / this.earlierGradient : SETTLING_DROP;
    return rate < 1 ? Math.log(drop) / Math.log(rate) : Number.POSITIVE_INFINITY;
  }
}
