import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import type { Outcome } from "../descent/types.ts";
import { addScaled } from "../linalg/vector.ts";
import { firstPoint, gradientAtOrigin, isFarFromDone, type Origin, type Outset, outsetOf } from "./origin.ts";
import { type RunResult, type RunSettings, run, type Start } from "./run.ts";
import { startFromSample } from "./sample-start.ts";
import { StreamedObjective } from "./streamed-objective.ts";
import { runStreamed } from "./streamed-run.ts";
import { penaltyAt, type Training } from "./training.ts";
import { WorkingSets } from "./working-set.ts";

export interface SolveSettings extends Omit<RunSettings, "referenceNorm"> {
  l1Ratio: number;
  /** A further ridge, with a weight for each variable. */
  ridge?: Float64Array;
}

export interface Solution extends RunResult {
  lambda: number;
  /** The objective's value, in the user's units. */
  objective: number;
}

/** The one rule with a proof for proximal steps. */
export const PROXIMAL_METHOD = "adgd-2";

/** Fits one training set at any λ. */
export class Solver {
  readonly training: Training;
  private readonly workingSets: WorkingSets;
  private knownOutset?: Outset;

  constructor(training: Training) {
    this.training = training;
    this.workingSets = new WorkingSets(training.objective);
  }

  /**
   * The best model whose penalised coefficients are 0. With offsets or unpenalized columns, finding it takes a fit at a
   * λ that holds every other coefficient at 0.
   */
  async origin(settings: SolveSettings): Promise<Origin> {
    const outset = this.exactOutset();
    if (!outset.origin) {
      const empty = { ...settings, l1Ratio: 1, method: PROXIMAL_METHOD, onStep: undefined } as const;
      const { point } = await this.solve(Number.MAX_VALUE, empty);
      outset.origin = { point, gradient: this.training.objective.gradient(point) };
    }
    return outset.origin;
  }

  async solve(lambda: number, settings: SolveSettings, previous?: Start): Promise<Solution> {
    const { training } = this;
    const { objective, units } = training;
    const penalty = penaltyAt(training, lambda, settings.l1Ratio);
    if (settings.ridge) addScaled(penalty.l2, 1, settings.ridge);
    const solution = (outcome: Outcome, point: Float64Array): Solution => {
      const value = units.lossUnit * (objective.loss(point) + penalty.value(point));
      return { ...outcome, lambda, point, objective: value };
    };
    const outset = await this.outsetFor(penalty, settings.tol);
    const { origin, referenceNorm } = outset;
    const atOrigin = gradientAtOrigin(outset, penalty);
    const first = firstPoint(training);
    if (objective instanceof StreamedObjective) {
      const streamed = { ...settings, referenceNorm: referenceNorm || 1 };
      const result = await runStreamed(objective, penalty, streamed, first, previous?.point);
      return solution(result, result.point);
    }
    if (referenceNorm === 0 || (atOrigin !== undefined && atOrigin <= settings.tol)) {
      const outcome = { converged: true, reason: "converged", iterations: 0, relativeGradient: atOrigin ?? 0 } as const;
      return solution(outcome, origin?.point ?? first);
    }

    // From 0 no row is saturated, so the first steps do not overshoot as they can when a rare class sets the intercept.
    const runSettings = { ...settings, referenceNorm };
    const result =
      penalty.l1 && WorkingSets.suit(objective)
        ? await this.workingSets.solve(penalty, runSettings, previous?.point ?? first)
        : await run(
            objective,
            penalty,
            runSettings,
            previous ?? (await startFromSample(objective, penalty, runSettings, first)),
          );
    return solution(result, result.point);
  }

  /** Frees the backend's memory, the training set's too. */
  dispose(): void {
    this.workingSets.dispose();
    this.training.dispose();
  }

  private exactOutset(): Outset {
    const { training } = this;
    if (!this.knownOutset?.isExact)
      this.knownOutset = outsetOf(training, training.objective.sample.gradient(firstPoint(training)), true);
    return this.knownOutset;
  }

  /** An estimate serves, unless the fit may end where it starts. */
  private async outsetFor(penalty: ElasticNet, tol: number): Promise<Outset> {
    const { training } = this;
    const estimate = !this.knownOutset && (await training.objective.sample.estimate(firstPoint(training)));
    if (estimate) this.knownOutset = outsetOf(training, estimate, false);
    return this.knownOutset && isFarFromDone(this.knownOutset, penalty, tol) ? this.knownOutset : this.exactOutset();
  }
}
