import type { LoadedProblem, Problem } from "../backends/backend.ts";
import type { GradientSource } from "../descent/iterate.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import type { Centring } from "./centring.ts";
import { Curvature, type Products } from "./curvature.ts";
import type { RowSample } from "./sample.ts";
import { type Shape, shapeOf } from "./shape.ts";

/**
 * The loss on a backend, and the solver's only way to the matrix. Its variables u are, for each output, the
 * coefficients of centred and scaled columns, then the intercept.
 */
export class Objective implements Products {
  readonly problem: Omit<Problem, "design">;
  readonly shape: Shape;
  private readonly loaded: LoadedProblem;
  private readonly centring: Centring;
  private gradients?: Promise<GradientSource>;
  private squares?: Float64Array;
  private spentCurvatures?: Float64Array;

  constructor(problem: Problem, loaded: LoadedProblem, centring: Centring) {
    this.problem = problem;
    this.shape = shapeOf(problem);
    this.loaded = loaded;
    this.centring = centring;
  }

  gradient(u: Float64Array): Float64Array {
    return this.centring.gradient(this.loaded.gradient(this.centring.point(u)));
  }

  loss(u: Float64Array): number {
    return this.loaded.loss(this.centring.point(u));
  }

  /** A·u, without the offsets. */
  products(u: Float64Array): Float64Array {
    const margins = this.loaded.margins(this.centring.point(u));
    const { offsets } = this.problem;
    return offsets ? margins.map((margin, i) => margin - offsets[i]) : margins;
  }

  /** It lasts until the next call. */
  curvature(u: Float64Array): Curvature {
    this.spentCurvatures = this.loaded.curvatures(this.centring.point(u), this.spentCurvatures);
    return new Curvature(this, this.problem.weights, this.spentCurvatures);
  }

  async gram(rows: RowSample["rows"], weights: Float64Array[], exact = false): Promise<Float64Array[]> {
    return (await this.loaded.gram({ rows, weights, exact })).map((gram) => this.centring.gram(gram));
  }

  rowSquares(): Float64Array {
    this.squares ??= this.loaded.rowSquares();
    return this.squares;
  }

  /** The gradients of the loss plus the ridge, for one run at a time. */
  async source(penalty: ElasticNet): Promise<GradientSource> {
    const { centring } = this;
    this.gradients ??= this.loaded.source();
    const loss = await this.gradients;
    const complete = (g: Float64Array, u: Float64Array): Float64Array => penalty.addRidge(centring.gradient(g), u);
    return {
      gradient: async (u, spent) => complete(await loss.gradient(centring.point(u), spent), u),
      async change(s) {
        const v = await loss.change?.(centring.point(s));
        return v && complete(v, s);
      },
    };
  }
}
