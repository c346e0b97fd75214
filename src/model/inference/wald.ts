import { DISTRIBUTIONS, type Distribution } from "../../families/distributions.ts";
import { cholesky, diagonalOf, type Factor } from "../../linalg/cholesky.ts";
import type { ExactCurvature } from "../../solver/separation.ts";
import type { Training } from "../../solver/training.ts";
import type { Fitting } from "../fitting.ts";
import type { Inference, TermInference } from "../types.ts";
import { type FittedRows, fittedRows } from "./fitted-rows.ts";
import { goodnessOfFit, overdispersion } from "./goodness.ts";
import { expectedInformation, scoreScatter } from "./sandwich.ts";
import { critical95, twoSidedT } from "./tails.ts";
import { modelVariances, sandwichVariances } from "./variances.ts";

/** A column is collinear when the earlier ones leave less than this share of its variance unexplained. */
const COLLINEAR = 1e-11;

/** What the exponential of a coefficient is called under each link. */
const RATIOS = { logit: "oddsRatio", log: "rateRatio", identity: undefined } as const;

export interface Wald {
  inference: Inference;
  warnings: string[];
}

export const noInference = (reason: string): Wald => ({ inference: { valid: false, reason }, warnings: [] });

/** Wald statistics at the optimum u of an unpenalised fit with one output. */
export async function waldInference(fitting: Fitting, u: Float64Array, curvature: ExactCurvature): Promise<Wald> {
  const { training } = fitting.solver;
  const { objective, kept } = training;
  const rows = fittedRows(fitting, u);
  const collinear = (matrix: Float64Array, leastPivot: number): Wald => {
    // Only the plain factorisation says where it stops. Twice the pivot outweighs its different rounding.
    const column = cholesky(matrix.slice(), u.length, 2 * leastPivot);
    const name = fitting.features[kept[column]] ?? "the intercept";
    return noInference(
      `The columns are collinear: ${name} is a combination of others, so their effects cannot be told apart. Leave one out.`,
    );
  };
  const even = objective.factor(curvature.atZero, diagonalOf(curvature.atZero, u.length), COLLINEAR);
  if (!even) return collinear(curvature.atZero, COLLINEAR);
  even.release();

  const information = await expectedInformation(training, rows, curvature.atPoint);
  const factor = objective.factor(information, diagonalOf(information, u.length), COLLINEAR / 1000);
  if (!factor) return collinear(information, COLLINEAR / 1000);
  return testTerms(fitting, rows, factor).finally(() => factor.release());
}

async function testTerms(fitting: Fitting, rows: FittedRows, information: Factor): Promise<Wald> {
  const { training } = fitting.solver;
  const { kept, data } = training;
  const distribution = DISTRIBUTIONS[rows.dataset.meaning.family];
  const size = training.objective.shape.columns;
  const clusters = rows.dataset.clusters && new Set(rows.dataset.clusters).size;
  if (clusters === 1) return noInference("All rows are in one cluster. Clustered standard errors need many.");
  const robust = Boolean(clusters || fitting.options.robust);
  const goodness = goodnessOfFit(rows, { terms: size, hasIntercept: data.intercept, samplingWeights: robust });
  if (goodness.degreesOfFreedom <= 0 && (robust || distribution.estimatesDispersion)) {
    const advice = rows.dataset.weights && !robust ? " Weights count as rows; --robust takes sampling weights." : "";
    return noInference(`There are no more rows than terms, so none is left to measure the scatter.${advice}`);
  }

  const estimates = Array.from(kept, (j, k) => ({
    term: fitting.features[j],
    value: rows.coefficients[0][j],
    c: slopeContrast(training, size, k),
  }));
  if (data.intercept)
    estimates.unshift({ term: "(intercept)", value: rows.intercept[0], c: interceptContrast(training) });
  const contrasts = estimates.map(({ c }) => c);
  const variances = robust
    ? sandwichVariances(information, await scoreScatter(training, rows), contrasts)
    : modelVariances(information, contrasts).map((variance) => goodness.dispersion * variance);
  const test = waldTest(distribution, goodness.degreesOfFreedom);
  const terms = estimates.map(({ term, value }, k) => test(term, value, Math.sqrt(variances[k])));
  return {
    inference: { valid: true, terms, baselines: fitting.baselines, ...goodness, robust, ...(clusters && { clusters }) },
    warnings: robust ? [] : overdispersion(rows, goodness),
  };
}

/** The c for which a coefficient in the user's units is cᵀ times those of the standardised columns. */
function slopeContrast({ scales }: Training, size: number, k: number): Float64Array {
  const c = new Float64Array(size);
  c[k] = scales[k];
  return c;
}

function interceptContrast({ kept, scales, moments }: Training): Float64Array {
  return Float64Array.from([...scales.map((scale, k) => -moments.means[kept[k]] * scale), 1]);
}

function waldTest({ link, estimatesDispersion }: Distribution, degreesOfFreedom: number) {
  const freedom = estimatesDispersion ? degreesOfFreedom : Number.POSITIVE_INFINITY;
  const critical = critical95(freedom);
  const name = RATIOS[link];
  const ratio = (logarithm: number): number => Math.min(Math.exp(logarithm), Number.MAX_VALUE);
  return (term: string, estimate: number, standardError: number): TermInference => {
    const z = estimate / standardError;
    const lower = estimate - critical * standardError;
    const upper = estimate + critical * standardError;
    const ratios = name && { [name]: ratio(estimate), [`${name}Lower`]: ratio(lower), [`${name}Upper`]: ratio(upper) };
    return { term, estimate, standardError, z, p: twoSidedT(z, freedom), lower, upper, ...ratios } as TermInference;
  };
}
