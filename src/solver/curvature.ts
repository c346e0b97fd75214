import type { Importances, RowSample, WeightedRows } from "../backends/backend.ts";
import { gather, multiply, scale } from "../linalg/vector.ts";
import { addPair, type Pair } from "./class-coupling.ts";
import type { Products } from "./products.ts";
import { importancesOf, sampleRows, wholeSample } from "./sample.ts";
import type { Shape } from "./shape.ts";

/** Many classes make many pairs, whose weights and Gram matrices are made this many numbers at a time. */
const BATCH_VALUES = 1_000_000;
/** A rough Hessian leaves a row out of a pair that is under this share of the curvature of each of its two classes. */
const FAINT_PAIR = 0.02;

function pairsOf({ outputs, coupling }: Shape): Pair[] {
  const pairs: Pair[] = [];
  for (let c = 0; c < outputs; c++) {
    if (coupling) for (let k = 0; k < c; k++) pairs.push([c, k]);
    else pairs.push([c, c]);
  }
  return pairs;
}

/** The Hessian of all parameters where every row and output has the curvature `value`. */
export function evenHessian(shape: Shape, evenGram: Float64Array, value: number): Float64Array {
  const { columns, outputs, coupling } = shape;
  const gram = scale(evenGram.slice(), coupling ? value * value : value);
  if (outputs === 1) return gram;
  const whole = new Float64Array((outputs * columns) ** 2);
  for (const pair of pairsOf(shape)) addPair(whole, columns, outputs, pair, gram);
  return whole;
}

/** The loss's Hessian at one point, in the forms that preconditioners ask for. Matrices are lower triangles. */
export class Curvature {
  readonly shape: Shape;
  private readonly products: Products;
  private readonly weights: Float64Array;
  private readonly values: Float64Array;
  private readonly evenGram?: Float64Array;
  private readonly importances?: () => Importances | undefined;

  /** `values` are each row's curvatures, as `Family.derivatives` gives them. `evenGram` is that of the objective. */
  constructor(
    products: Products,
    weights: Float64Array,
    values: Float64Array,
    evenGram?: Float64Array,
    importances?: () => Importances | undefined,
  ) {
    this.importances = importances;
    this.shape = products.shape;
    this.products = products;
    this.weights = weights;
    this.values = values;
    this.evenGram = evenGram;
  }

  /** The exact Hessian, if it takes no pass over the rows: under least squares, and at the start of most fits. */
  get known(): Float64Array | undefined {
    const { evenGram, values } = this;
    if (!evenGram) return undefined;
    for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return undefined;
    return evenHessian(this.shape, evenGram, values[0]);
  }

  /** Each row's weight in one output's block. */
  rowWeights(output: number): Float64Array {
    const { weights } = this;
    const { rows, coupling } = this.shape;
    const values = this.values.subarray(output * rows);
    const set = new Float64Array(rows);
    for (let i = 0; i < rows; i++) {
      if (weights[i] > 0) set[i] = weights[i] * values[i] * (coupling ? 1 - values[i] : 1);
    }
    return set;
  }

  /** The diagonal of one output's block. */
  diagonal(output: number, sample?: RowSample): Float64Array {
    if (!sample) return this.products.columnSquares(this.rowWeights(output));
    const { rows, weights } = this.block(output, sample);
    const spread = new Float64Array(this.shape.rows);
    for (let k = 0; k < rows.length; k++) spread[rows[k]] = weights[k];
    return this.products.columnSquares(spread);
  }

  /**
   * A saturated row has no curvature, so nothing keeps a Newton step from throwing it to the wrong side. This gives each
   * row that of a barrier too, `strength`/(1 + η²), which makes it costly to move by as much as its own distance.
   */
  withBarriers(etas: Float64Array, strength: number): Curvature {
    const { weights } = this;
    const { rows, coupling } = this.shape;
    const values = this.values.slice();
    for (let i = 0; i < rows; i++) {
      if (!(weights[i] > 0)) continue;
      let [top, total] = [coupling ? Number.NEGATIVE_INFINITY : 0, 0];
      for (let at = i; coupling && at < etas.length; at += rows) top = Math.max(top, etas[at]);
      for (let at = i; at < etas.length; at += rows) {
        values[at] += strength / (weights[i] * (1 + (etas[at] - top) ** 2));
        total += values[at];
      }
      for (let at = i; coupling && at < etas.length; at += rows) values[at] /= total;
    }
    return new Curvature(this.products, weights, values);
  }

  /** sᵀHs, where `moves` is A·s. */
  along(moves: Float64Array): number {
    const { weights, values } = this;
    const { rows, coupling } = this.shape;
    let total = 0;
    for (let i = 0; i < rows; i++) {
      if (!(weights[i] > 0)) continue;
      let mean = 0;
      for (let at = i; coupling && at < moves.length; at += rows) mean += values[at] * moves[at];
      for (let at = i; at < moves.length; at += rows) total += weights[i] * values[at] * (moves[at] - mean) ** 2;
    }
    return total;
  }

  /** One output's block times each of the vectors. */
  times(output: number, sample: RowSample, vectors: Float64Array): Promise<Float64Array> {
    return this.products.sandwich(this.block(output, sample), vectors);
  }

  /**
   * About `size` rows for a rough Hessian. A row's importance is its share of the trace. Columns are standardised, so
   * a row that holds a rare feature is long, and is kept.
   */
  sample(size: number): RowSample {
    const { rows, outputs, coupling } = this.shape;
    const { weights, values } = this;
    if (size >= rows) return wholeSample(rows, weights);
    const onBackend = this.importances?.();
    if (onBackend) return sampleRows(onBackend, size);
    const traces = outputs === 1 ? values : new Float64Array(rows);
    for (let start = 0; outputs > 1 && start < values.length; start += rows) {
      for (let i = 0; i < rows; i++) traces[i] += values[start + i] * (coupling ? 1 - values[start + i] : 1);
    }
    return sampleRows(importancesOf(this.products.rowSizes(weights), traces), size);
  }

  /** The Hessian of all parameters. */
  async whole(sample: RowSample, exact = false): Promise<Float64Array> {
    const { columns, outputs } = this.shape;
    if (outputs === 1) return (await this.blocks(sample, exact))[0];
    const whole = new Float64Array((outputs * columns) ** 2);
    await this.forEachGram(sample, pairsOf(this.shape), exact, (gram, pair) =>
      addPair(whole, columns, outputs, pair, gram),
    );
    return whole;
  }

  /** One block for each output, without what ties them together. */
  async blocks(sample: RowSample, exact = false): Promise<Float64Array[]> {
    const blocks: Float64Array[] = [];
    const pairs = Array.from({ length: this.shape.outputs }, (_, c): Pair => [c, c]);
    await this.forEachGram(sample, pairs, exact, (gram) => blocks.push(gram));
    return blocks;
  }

  private block(output: number, sample: RowSample): WeightedRows {
    return { rows: sample.rows, weights: pairWeights(this.chosen(sample), [output, output]) };
  }

  private async forEachGram(
    sample: RowSample,
    pairs: Pair[],
    exact: boolean,
    visit: (gram: Float64Array, pair: Pair) => void,
  ): Promise<void> {
    const batch = Math.ceil(BATCH_VALUES / (sample.rows.length + this.shape.columns ** 2));
    const chosen = this.chosen(sample);
    for (let first = 0; first < pairs.length; first += batch) {
      const weights = pairs
        .slice(first, first + batch)
        .map((pair) => pairWeights(chosen, pair, exact ? 0 : FAINT_PAIR));
      const grams = await this.products.gram(sample.rows, weights, exact);
      for (const [index, gram] of grams.entries()) visit(gram, pairs[first + index]);
    }
  }

  private chosen({ rows, multipliers }: RowSample): Chosen {
    const { outputs, coupling, rows: count } = this.shape;
    const pick = (values: Float64Array): Float64Array => (rows.length === count ? values : gather(values, rows));
    return {
      weights: multiply(multipliers.slice(), pick(this.weights)),
      curvatures: Array.from({ length: outputs }, (_, c) => pick(this.values.subarray(c * count, (c + 1) * count))),
      isSoftmax: coupling === "softmax",
    };
  }
}

/** The rows of a sample, with the curvatures of each output. */
interface Chosen {
  weights: Float64Array;
  curvatures: Float64Array[];
  isSoftmax: boolean;
}

/** For an output on its own, w·curvature. Under softmax, w·p_c·p_k for two classes and w·p_c·(1 − p_c) for one. */
function pairWeights({ weights, curvatures, isSoftmax }: Chosen, [c, k]: Pair, faint = 0): Float64Array {
  const [first, second] = [curvatures[c], curvatures[k]];
  const set = new Float64Array(weights.length);
  if (isSoftmax && c !== k) return pairProducts(weights, first, second, faint, set);
  for (let at = 0; at < set.length; at++)
    if (weights[at] > 0) set[at] = weights[at] * first[at] * (isSoftmax ? 1 - first[at] : 1);
  return set;
}

function pairProducts(
  weights: Float64Array,
  first: Float64Array,
  second: Float64Array,
  faint: number,
  out: Float64Array,
): Float64Array {
  for (let at = 0; at < out.length; at++) {
    const p = first[at];
    const q = second[at];
    // This is arithmetic, since a branch here would be mispredicted half the time.
    out[at] = weights[at] * p * q * (1 - +(p < faint * (1 - q)) * +(q < faint * (1 - p)));
  }
  return out;
}
