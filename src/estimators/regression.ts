import type { Dataset } from "../encode/dataset.ts";
import { rowFunctions } from "../families/choice.ts";
import type { Origin } from "../solver/origin.ts";
import { type Solution, Solver } from "../solver/solver.ts";
import { overAllRows } from "../solver/streamed-training.ts";
import { type PlaceOptions, placeTraining, type Training, withFamily } from "../solver/training.ts";
import { buildDesign, type Design } from "./design.ts";
import type { FeatureChoice, FeatureRules } from "./features.ts";
import { type FitOptions, solveSettings } from "./options.ts";
import { underTheta } from "./theta.ts";

/** A design on a backend, ready to be solved at any λ. Its owner disposes of it. */
export class Regression {
  /** Where θ is estimated, each solve replaces these three, so read them only after it. */
  design: Design;
  training: Training;
  solver: Solver;
  readonly options: FitOptions;
  /** This solver owns the stored rows. */
  private readonly firstSolver: Solver;
  private readonly releases: (() => void)[] = [];

  /** The regression takes ownership of `training`. */
  constructor(design: Design, training: Training, options: FitOptions) {
    this.design = design;
    this.training = training;
    this.options = options;
    this.solver = this.firstSolver = new Solver(training);
  }

  static async place(dataset: Dataset, rules: FeatureRules & PlaceOptions): Promise<Regression> {
    rules.signal?.throwIfAborted();
    const design = buildDesign(dataset, rules);
    return new Regression(design, overAllRows(await placeTraining(design.data, rules), rules), rules);
  }

  get features(): FeatureChoice {
    return this.design.features(this.training.moments);
  }

  /** It rejects if it is cancelled. */
  solve(lambda: number, previous?: Solution): Promise<Solution> {
    return underTheta<Solution>(this, async (last) => {
      // A preconditioner belongs to the objective that it was built on.
      const start = last ? { ...last, inheritance: undefined } : previous;
      const solution = await this.solver.solve(lambda, solveSettings(this.options), start);
      this.options.signal?.throwIfAborted();
      return solution;
    });
  }

  origin(): Promise<Origin> {
    return underTheta(this, () => this.solver.origin(solveSettings(this.options)));
  }

  /** Moves to another θ of the negative binomial, on the same stored rows. */
  async setTheta(theta: number): Promise<void> {
    const dataset = { ...this.design.dataset, meaning: { ...this.design.dataset.meaning, theta } };
    const family = rowFunctions({ ...dataset.meaning, classes: dataset.classes });
    const training = overAllRows(await withFamily(this.firstSolver.training, family), this.options);
    if (this.solver !== this.firstSolver) this.solver.dispose();
    this.design = { ...this.design, dataset, data: training.data };
    this.training = training;
    this.solver = new Solver(training);
  }

  /** Runs `work`, and then disposes of this, unless the result is an estimate that still needs it. */
  async use<T>(work: (regression: Regression) => Promise<T>): Promise<T> {
    let result: T | undefined;
    try {
      result = await work(this);
      return result;
    } finally {
      if ((result as { regression?: Regression } | undefined)?.regression !== this) this.dispose();
    }
  }

  /** Registers a release for something that holds the backend's memory for as long as this regression does. */
  onDispose(release: () => void): void {
    this.releases.push(release);
  }

  dispose(): void {
    for (const release of this.releases.splice(0)) release();
    if (this.solver !== this.firstSolver) this.solver.dispose();
    this.firstSolver.dispose();
  }
}

export async function withRegression<T>(
  dataset: Dataset,
  rules: FeatureRules & PlaceOptions,
  work: (regression: Regression) => Promise<T>,
): Promise<T> {
  return (await Regression.place(dataset, rules)).use(work);
}
