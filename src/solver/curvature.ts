import { addPair, type Pair } from "./class-coupling.ts";
import { allRows, type RowSample, sampleRows } from "./sample.ts";
import type { Shape } from "./shape.ts";

/** The products with the matrix that a curvature is made of, in the solver's variables. */
export interface Products {
  readonly shape: Shape;
  /** The lower triangle of Σ w·a·aᵀ over `rows`, for each set of weights. */
  gram(rows: RowSample["rows"], weights: Float64Array[], exact?: boolean): Promise<Float64Array[]>;
  rowSquares(): Float64Array;
}

/** Many classes make many pairs, whose weights and Gram matrices are made this many numbers at a time. */
const BATCH_VALUES = 1_000_000;

/** The loss's Hessian at one point, in the forms that metrics ask for. Matrices are lower triangles. */
export class Curvature {
  readonly shape: Shape;
  private readonly products: Products;
  private readonly weights: Float64Array;
  private readonly values: Float64Array;

  /** `values` are each row's curvatures, as `Family.derivatives` gives them. */
  constructor(products: Products, weights: Float64Array, values: Float64Array) {
    this.shape = products.shape;
    this.products = products;
    this.weights = weights;
    this.values = values;
  }

  /** The curvature of an average row and output. */
  mean(): number {
    const { rows, outputs } = this.shape;
    const sample = allRows(rows);
    let total = 0;
    for (let c = 0; c < outputs; c++) for (const value of this.pairWeights(sample, [c, c])) total += value;
    return total / outputs;
  }

  /**
   * About `size` rows for a rough Hessian. A row's importance is its share of the trace. Columns are standardised, so
   * a row that holds a rare feature is long, and is kept.
   */
  sample(size: number): RowSample {
    const { rows, columns, outputs } = this.shape;
    if (size >= rows) return allRows(rows);
    const { weights, values } = this;
    const squares = this.products.rowSquares();
    const importance = new Float32Array(rows);
    for (let start = 0; start < values.length; start += rows) {
      for (let i = 0; i < rows; i++) {
        const value = values[start + i];
        importance[i] += weights[i] * (outputs > 1 ? value * (1 - value) : value) * (squares[i] + columns);
      }
    }
    return sampleRows(importance, size);
  }

  /** Of all parameters. */
  async whole(sample: RowSample, exact = false): Promise<Float64Array> {
    const { columns, outputs } = this.shape;
    if (outputs === 1) return (await this.grams(sample, [[0, 0]], exact))[0];
    const pairs: Pair[] = [];
    for (let c = 0; c < outputs; c++) for (let k = 0; k < c; k++) pairs.push([c, k]);
    const whole = new Float64Array((outputs * columns) ** 2);
    for (const [index, gram] of (await this.grams(sample, pairs, exact)).entries()) {
      addPair(whole, columns, outputs, pairs[index], gram);
    }
    return whole;
  }

  /** One block for each output, without what ties them together. */
  blocks(sample: RowSample): Promise<Float64Array[]> {
    return this.grams(
      sample,
      Array.from({ length: this.shape.outputs }, (_, c): Pair => [c, c]),
      false,
    );
  }

  private async grams(sample: RowSample, pairs: Pair[], exact: boolean): Promise<Float64Array[]> {
    const grams: Float64Array[] = [];
    const batch = Math.ceil(BATCH_VALUES / (sample.rows.length + this.shape.columns ** 2));
    for (let first = 0; first < pairs.length; first += batch) {
      const weights = pairs.slice(first, first + batch).map((pair) => this.pairWeights(sample, pair));
      grams.push(...(await this.products.gram(sample.rows, weights, exact)));
    }
    return grams;
  }

  /** For one output, w·curvature. Under softmax, w·p_c·p_k for two classes and w·p_c·(1 − p_c) for one. */
  private pairWeights({ rows, multipliers }: RowSample, [c, k]: Pair): Float64Array {
    const { weights, values } = this;
    const first = values.subarray(c * weights.length);
    const second = values.subarray(k * weights.length);
    const isSoftmax = this.shape.outputs > 1;
    const set = new Float64Array(rows.length);
    for (let at = 0; at < rows.length; at++) {
      const i = rows[at];
      const partner = !isSoftmax ? 1 : c === k ? 1 - second[i] : second[i];
      set[at] = weights[i] > 0 ? multipliers[at] * weights[i] * first[i] * partner : 0;
    }
    return set;
  }
}
