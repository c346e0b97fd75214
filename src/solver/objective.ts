import type { LoadedProblem, Outcomes, RowSample } from "../backends/backend.ts";
import { pause } from "../descent/breathe.ts";
import type { GradientSource } from "../descent/iterate.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import type { Response } from "../families/family.ts";
import { diagonalOf } from "../linalg/cholesky.ts";
import { ascending, gather, multiply, weightedSquares } from "../linalg/vector.ts";
import type { Centring } from "./centring.ts";
import { Curvature } from "./curvature.ts";
import { Products } from "./products.ts";
import { wholeSample } from "./sample.ts";
import { type Shape, shapeOf } from "./shape.ts";

/** Columns that leave this share of each other's variance in a rough Gram matrix, or a sample's, are not collinear. */
const CLEARLY_APART = 1e-3;
/** Rows × columns², from which a rough Gram matrix is tried before the exact one. */
const COSTLY_GRAM = 1e8;
/** Objectives that step together each have their own preconditioner and vectors of rows, which bounds their number. */
const MOST_TOGETHER = 10;

/**
 * The loss on a backend, and the solver's only way to the matrix. Its variables u are, for each output, the
 * coefficients of centred and scaled columns, then the intercept.
 */
export class Objective extends Products {
  readonly problem: Outcomes;
  /** The result of `evenGram`, once that is known. */
  knownGram?: Float64Array;
  private roughGram?: Float64Array;
  private spentCurvatures?: Float64Array;

  constructor(problem: Outcomes, shape: Shape, loaded: LoadedProblem, centring: Centring, signal?: AbortSignal) {
    super(shape, loaded, centring, signal);
    this.problem = problem;
  }

  /** The loss over the rows in memory, which are all of them unless they are streamed. */
  get sample(): Objective {
    return this;
  }

  /** Its constructor's arguments, from which a subclass can be made. */
  get parts(): ConstructorParameters<typeof Objective> {
    return [this.problem, this.shape, this.loaded, this.centring, this.signal];
  }

  /** It is present if the rows in memory are not enough to decide this. */
  separatesAll?(u: Float64Array): boolean;

  /** It may reuse `spent`. */
  gradient(u: Float64Array, spent?: Float64Array): Float64Array {
    return this.centring.gradient(this.loaded.gradient(this.centring.point(u), spent));
  }

  /** As `GradientSource` has it. The loss, the linear predictors and the curvature at u then take no pass either. */
  async estimate(u: Float64Array): Promise<Float64Array | undefined> {
    // With its Hessian in float64, least squares ends in one float64 step.
    if (this.isQuadratic && this.knownGram) return undefined;
    // A device may take its time, and `centring.point` only lends its result.
    const g = await this.loaded.estimate?.(this.centring.point(u).slice());
    return g && this.centring.gradient(g);
  }

  loss(u: Float64Array): number {
    return this.loaded.loss(this.centring.point(u));
  }

  /** The linear predictors, including the offsets. */
  linearPredictors(u: Float64Array): Float64Array {
    return this.loaded.linearPredictors(this.centring.point(u));
  }

  /** A·u, without the offsets. */
  products(u: Float64Array): Float64Array {
    return this.loaded.multiply(this.centring.point(u));
  }

  /**
   * The lower triangle of Σ w·a·aᵀ with the rows' own weights. It is exact unless the columns are clearly far from
   * collinear, and it must not be changed.
   */
  async evenGram(): Promise<Float64Array> {
    const { rows, columns, isSparse } = this.shape;
    // Under least squares the exact Gram matrix is the Hessian too.
    const isCostly = !isSparse && !this.loaded.coded && !this.isQuadratic && rows * columns ** 2 > COSTLY_GRAM;
    if (isCostly && !this.knownGram && !this.roughGram) {
      const [gram] = await this.gram(ascending(rows), [this.problem.weights], false);
      if (await this.isClearlyApart(gram)) this.roughGram = gram;
    }
    if (this.roughGram) return this.roughGram;
    this.knownGram ??= (await this.gram(ascending(this.shape.rows), [this.problem.weights], true))[0];
    return this.knownGram;
  }

  /** That matrix times z, and Σ w·(aᵀz)². They come from the rows, and so keep their digits where A·z is nearly 0. */
  async evenProduct(z: Float64Array): Promise<{ image: Float64Array; squares: number }> {
    const { weights } = this.problem;
    const values = this.products(z);
    const squares = weightedSquares(values, weights);
    for (let i = 0; i < values.length; i++) values[i] *= weights[i];
    await pause(this.signal);
    return { image: this.centring.gradient(this.loaded.multiplyTransposed(values)), squares };
  }

  /** The result is valid until the next call. */
  curvature(u: Float64Array): Curvature {
    const { loaded, centring, problem } = this;
    this.spentCurvatures = loaded.curvatures(centring.point(u), this.spentCurvatures);
    const importances = () => loaded.importances?.(centring.point(u));
    return new Curvature(this, problem.weights, this.spentCurvatures, this.knownGram ?? this.roughGram, importances);
  }

  /** The lower triangle of the loss's Hessian in all parameters, in float64. */
  async hessian(u: Float64Array): Promise<Float64Array> {
    return this.exactly(this.loaded.curvatures(this.centring.point(u)));
  }

  /** The lower triangle of the expected Hessian, in the same form. */
  async information(u: Float64Array): Promise<Float64Array> {
    const { family } = this.problem;
    if (!family.information) return this.hessian(u);
    const values = this.linearPredictors(u);
    for (let i = 0; i < values.length; i++) values[i] = family.information(values[i]);
    return this.exactly(values);
  }

  /** The gradients of the loss plus the ridge. There are estimates only while `isRough` allows them. */
  source(penalty: ElasticNet, isRough: () => boolean): GradientSource {
    const estimate = async (u: Float64Array): Promise<Float64Array | undefined> => {
      const g = isRough() ? await this.estimate(u) : undefined;
      return g && penalty.addRidge(g, u);
    };
    return {
      gradient: (u, spent) => penalty.addRidge(this.gradient(u, spent), u),
      estimate: this.loaded.estimate && estimate,
    };
  }

  /** The loss with all other coefficients held at 0. The columns ascend, and include the intercept if there is one. */
  async restrict(columns: Int32Array): Promise<Objective> {
    const loaded = await this.loaded.restrict(columns);
    const shape = { ...this.shape, ...shapeOf(loaded, columns.length, this.problem.family) };
    return new Objective(this.problem, shape, loaded, this.centring.restrict(columns), this.signal);
  }

  /** An estimate of the loss from a copy of some rows. */
  async onRows({ rows, multipliers }: RowSample): Promise<Objective> {
    const { family, targets, weights, offsets } = this.problem;
    const problem = {
      family,
      targets: gather(targets, rows),
      weights: multiply(gather(weights, rows), multipliers),
      offsets: offsets && gather(offsets, rows),
    };
    const loaded = await this.loaded.onRows(rows, problem);
    return new Objective(problem, shapeOf(loaded, this.shape.columns, family), loaded, this.centring, this.signal);
  }

  /** The same stored rows with other targets or weights, in the solver's units, or with another family. */
  async respond(changes: Partial<Outcomes>): Promise<Objective> {
    const problem = { ...this.problem, ...changes };
    const other = this.sibling(problem, await this.loaded.withResponse(problem));
    if (!changes.weights) [other.knownGram, other.roughGram] = [this.knownGram, this.roughGram];
    return other;
  }

  /** How many objectives `respondTogether` may be asked for. */
  get mostTogether(): number {
    return this.loaded.together ? MOST_TOGETHER : 1;
  }

  /** Several with other weights and targets, which step together. `Storage.together` says what that asks of them. */
  async respondTogether(all: Partial<Response>[]): Promise<Objective[]> {
    if (all.length <= 1 || !this.loaded.together) return Promise.all(all.map((changes) => this.respond(changes)));
    const problems = all.map((changes) => ({ ...this.problem, ...changes }));
    return (await this.loaded.together(problems)).map((loaded, k) => this.sibling(problems[k], loaded));
  }

  /** One that came from `restrict`, `onRows` or a response needs this too. */
  dispose(): void {
    this.loaded.dispose();
  }

  protected get isQuadratic(): boolean {
    return this.problem.family.kernel === "gaussian";
  }

  protected async isClearlyApart(gram: Float64Array): Promise<boolean> {
    const factor = await this.factor(gram, diagonalOf(gram, this.shape.columns), CLEARLY_APART);
    factor?.release();
    return factor !== undefined;
  }

  private sibling(problem: Outcomes, loaded: LoadedProblem): Objective {
    return new Objective(problem, this.shape, loaded, this.centring, this.signal);
  }

  private async exactly(curvatures: Float64Array): Promise<Float64Array> {
    const curvature = new Curvature(this, this.problem.weights, curvatures, this.knownGram);
    return curvature.known ?? curvature.whole(wholeSample(this.shape.rows), true);
  }
}
