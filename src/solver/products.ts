import type { LoadedProblem, Squares, Storage, VectorProducts, WeightedRows } from "../backends/backend.ts";
import { ArrowRows } from "../backends/coded/arrow.ts";
import { sparseDesign } from "../backends/design.ts";
import { paced } from "../descent/breathe.ts";
import { type Factor, factorWithRidge, ifWhole } from "../linalg/cholesky.ts";
import type { SparseMatrix } from "../linalg/matrix.ts";
import { ascending } from "../linalg/vector.ts";
import type { Centring } from "./centring.ts";
import type { Shape } from "./shape.ts";

/** The products with the matrix that curvatures and preconditioners are made of, in the solver's variables. */
export class Products {
  readonly shape: Shape;
  readonly centring: Centring;
  /**
   * These are in the backend's variables. For dense columns those are the solver's too, and otherwise `centring`
   * converts between them.
   */
  readonly stored: VectorProducts & Squares & Pick<Storage, "coded">;
  /** Long work on the matrix rejects soon after this is aborted. */
  readonly signal?: AbortSignal;
  protected readonly loaded: LoadedProblem;
  private sizes?: Float64Array;
  private readonly arrows = new Map<number, ArrowRows>();

  constructor(shape: Shape, loaded: LoadedProblem, centring: Centring, signal?: AbortSignal) {
    this.shape = shape;
    this.centring = centring;
    this.stored = loaded;
    this.signal = signal;
    this.loaded = loaded;
  }

  /** There is no factor if the earlier columns explain one to within `leastPivot` of its diagonal entry. */
  async factor(lower: Float64Array, diagonal: Float64Array, leastPivot: number): Promise<Factor | undefined> {
    return ifWhole(await paced(this.stored.factor(lower, diagonal, leastPivot), this.signal));
  }

  /** Does what the function of this name in linalg/cholesky.ts does, on the backend. */
  factorWithRidge(lower: Float64Array, diagonal: Float64Array, ridge: number): Promise<Factor> {
    return paced(factorWithRidge(this.stored.factor, lower, diagonal, ridge), this.signal);
  }

  /** The lower triangle of Σ w·a·aᵀ over `rows`, for each set of weights. */
  async gram(rows: Int32Array, weights: Float64Array[], exact = false): Promise<Float64Array[]> {
    const grams = await this.loaded.gram({ rows, weights, exact, signal: this.signal });
    return grams.map((gram) => this.centring.gram(gram));
  }

  /** Gives Gram matrices as arrows, in the backend's variables. Solves iterate if the corner would pass `mostDense`. */
  arrow(mostDense: number): ArrowRows {
    const { loaded, arrows } = this;
    const { columns } = this.shape;
    if (!arrows.has(mostDense)) {
      const { held, parts } = loaded.coded ?? {
        held: loaded,
        parts: { columns, plainPlaces: ascending(columns), blocks: [] },
      };
      arrows.set(mostDense, new ArrowRows(held, parts, mostDense));
    }
    return arrows.get(mostDense) as ArrowRows;
  }

  gramOf(matrix: SparseMatrix, weights: Float64Array): Promise<Float64Array> {
    return this.stored.gramOf(
      sparseDesign(() => matrix),
      weights,
      this.signal,
    );
  }

  /** One stored row. */
  row(index: number): Float64Array {
    const { rows, columns } = this.shape;
    const matrix = this.loaded.view();
    if (matrix.kind !== "dense" || this.loaded.coded)
      return this.loaded.multiplyTransposed(new Float64Array(rows).fill(1, index, index + 1));
    const row = new Float64Array(columns);
    matrix.readRows(index, 1, row);
    return row;
  }

  /** The diagonal of a Gram matrix, with a weight for every row. */
  columnSquares(weights: Float64Array): Float64Array {
    return this.centring.squares(this.loaded.columnSums(weights));
  }

  /** That matrix times each of the vectors. */
  async sandwich(rows: WeightedRows, vectors: Float64Array): Promise<Float64Array> {
    return this.centring.gradient(await this.loaded.sandwich(rows, this.centring.point(vectors).slice()));
  }

  /** Each row's weight times its squared length, made up so that a short row still counts. */
  rowSizes(weights: Float64Array): Float64Array {
    if (this.sizes) return this.sizes;
    const sizes = this.loaded.rowSquares();
    const { columns } = this.shape;
    for (let i = 0; i < sizes.length; i++) sizes[i] = weights[i] * (sizes[i] + columns);
    this.sizes = sizes;
    return sizes;
  }
}
