// The mean and the standard deviation of each term's contribution to the linear predictor, over the training rows.

import { addProduct, type BlockMatrix } from "../linalg/blocks.ts";
import { dot, norm, sum, weightedDeviation, weightedMean } from "../linalg/vector.ts";
import type { RowBlock } from "../solver/all-rows.ts";
import type { Training } from "../solver/training.ts";
import type { Layout, PlacedTerm } from "../terms/layout.ts";
import type { Term } from "../terms/term.ts";
import type { FitSummary } from "./types.ts";

/** A wider matrix has no record of its columns as terms, which would be most of its model file. */
const MOST_TERMS = 10_000;

/** Each row's value of a term that has blocks of its own. */
function contributions({ rows, blocks }: BlockMatrix, { first, width }: PlacedTerm, beta: Float64Array): Float64Array {
  const values = new Float64Array(rows);
  for (let b = 0, at = -first; at < width; at += blocks[b++].columns) {
    if (at >= 0) addProduct(blocks[b], beta.subarray(at, at + blocks[b].columns), values);
  }
  return values;
}

/** Gives the root of Σw·(contribution − mean)² over the rows. */
type Measure = (term: PlacedTerm, beta: Float64Array, mean: number) => number;

const measureIn =
  ({ matrix, weights }: RowBlock): Measure =>
  (term, beta, mean) =>
    weightedDeviation(contributions(matrix, term, beta), weights, mean);

/** Most terms need no pass over the rows, since the moments of their features are enough. */
function deviationOf({ moments }: Training, term: PlacedTerm, beta: Float64Array, measure: Measure): number {
  const own = (list: Float64Array): Float64Array => list.subarray(term.first, term.first + term.width);
  if (beta.every((value) => value === 0)) return 0;
  const isOneHot = ({ factor, groups, inputs }: Term): boolean =>
    Boolean(factor) || groups?.by.length === inputs.length;
  if (isOneHot(term) || term.parts?.every(isOneHot)) {
    // The features' means are the shares of their levels, and the other rows contribute 0.
    const shares = own(moments.means);
    const mean = dot(shares, beta);
    const squares = beta.map((value) => (value - mean) ** 2);
    return Math.sqrt(dot(shares, squares) + Math.max(0, 1 - sum(shares)) * mean ** 2);
  }
  // A number whose missing values take its mean is uncorrelated with the feature that marks them.
  if (term.column !== undefined) return norm(own(moments.deviations).map((sd, k) => sd * beta[k]));
  return measure(term, beta, dot(beta, own(moments.means)));
}

export function termFigures(
  layout: Layout,
  training: Training,
  coefficients: number[][],
  measure = measureIn(training.data),
): Pick<FitSummary, "importance" | "averages"> {
  if (layout.encoding.kind === "positions" && layout.width > MOST_TERMS) return { importance: [] };
  const { moments, data } = training;
  const classes = coefficients.length;
  const terms = coefficients.map((): number[] => []);
  const importance = layout.allTerms.map((term) => {
    const { first, width } = term;
    if (width === 1) {
      // Most terms of a wide model are single numbers, which need no arrays.
      const shared = classes > 1 ? sum(coefficients.map((row) => row[first])) / classes : 0;
      for (let c = 0; c < classes; c++) terms[c].push(coefficients[c][first] * moments.means[first] + 0);
      const size = Math.hypot(...coefficients.map((row) => row[first] - shared));
      return { term: term.name, importance: (moments.deviations[first] * size) / Math.sqrt(classes) };
    }
    const betas = coefficients.map((row) => new Float64Array(row.slice(first, first + width)));
    for (const [c, beta] of betas.entries()) terms[c].push(dot(beta, moments.means.subarray(first)) + 0);
    // What all the classes share changes no probability.
    const shared = betas[0].map((_, k) => (classes > 1 ? sum(betas.map((beta) => beta[k])) / classes : 0));
    const own = betas.map((beta) => beta.map((value, k) => value - shared[k]));
    const deviations = Float64Array.from(own, (beta) => deviationOf(training, term, beta, measure));
    return { term: term.name, importance: norm(deviations) / Math.sqrt(classes) };
  });
  const offset = data.offsets && { offset: (data.allRows?.meanOffset ?? weightedMean(data.offsets, data.weights)) + 0 };
  return { importance, averages: { terms, ...offset } };
}

/** The importances of a streamed fit, where its sample could only estimate them. They then take one pass. */
export async function streamedImportance(
  layout: Layout,
  training: Training,
  coefficients: number[][],
): Promise<Partial<FitSummary>> {
  const { allRows } = training.data;
  if (!allRows) return {};
  const asked: Parameters<Measure>[] = [];
  termFigures(layout, training, coefficients, (...question) => {
    asked.push(question);
    return 0;
  });
  if (asked.length === 0) return {};
  const found = asked.map(() => 0);
  await allRows.visitAll(async (block) => {
    for (const [k, question] of asked.entries()) found[k] = Math.hypot(found[k], measureIn(block)(...question));
  });
  return termFigures(layout, training, coefficients, () => found.shift() as number);
}
