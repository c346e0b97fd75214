import { DISTRIBUTIONS, type Distribution } from "../../families/distributions.ts";
import { diagonalOf, type Factor } from "../../linalg/cholesky.ts";
import type { Training } from "../../solver/training.ts";
import type { Fitting } from "../fitting.ts";
import type { Goodness, Inference, TermInference } from "../types.ts";
import { COLLINEAR } from "./aliased.ts";
import { type FittedRows, fittedRows } from "./fitted-rows.ts";
import { goodnessOfFit, overdispersion } from "./goodness.ts";
import { expectedInformation, scoreScatter } from "./sandwich.ts";
import { critical95, twoSidedT } from "./tails.ts";
import { modelVariances, sandwichVariances } from "./variances.ts";

/** What the exponential of a coefficient is called under each link. */
const RATIOS = { logit: "oddsRatio", log: "rateRatio", identity: undefined } as const;

export interface Wald {
  inference: Inference;
  warnings: string[];
}

export const NEARLY_COLLINEAR = "The columns are nearly collinear.";

export const noInference = (reason: string): Wald => ({ inference: { valid: false, reason }, warnings: [] });

/** Lends the factor of an information matrix, unless that is too near to singular. */
export async function withFactor(
  { objective }: Training,
  information: Float64Array,
  use: (factor: Factor) => Promise<Wald>,
): Promise<Wald> {
  const factor = objective.factor(
    information,
    diagonalOf(information, Math.sqrt(information.length)),
    COLLINEAR / 1000,
  );
  return factor ? use(factor).finally(() => factor.release()) : noInference(NEARLY_COLLINEAR);
}

/** Wald statistics at the estimate u of an unpenalised fit with one output. */
export async function waldInference(fitting: Fitting, u: Float64Array, hessian: Float64Array): Promise<Wald> {
  const { training } = fitting.solver;
  const rows = fittedRows(fitting, u);
  return withFactor(training, await expectedInformation(training, rows, hessian), (factor) =>
    testTerms(fitting, rows, factor),
  );
}

async function testTerms(fitting: Fitting, rows: FittedRows, information: Factor): Promise<Wald> {
  const { training } = fitting.solver;
  const { data } = training;
  const distribution = DISTRIBUTIONS[rows.dataset.meaning.family];
  const size = training.objective.shape.columns;
  const { robust } = robustness(fitting);
  const goodness = goodnessOfFit(rows, { terms: size, hasIntercept: data.intercept, samplingWeights: robust });
  if (goodness.degreesOfFreedom <= 0 && (robust || distribution.estimatesDispersion)) {
    const advice = rows.dataset.weights && !robust ? " Weights count as rows; --robust takes sampling weights." : "";
    return noInference(`There are no more rows than terms, so none is left to measure the scatter.${advice}`);
  }

  const estimates = termsOf(fitting, rows.coefficients[0], rows.intercept[0]);
  const contrasts = estimates.map(({ c }) => c);
  const variances = robust
    ? sandwichVariances(information, await scoreScatter(training, rows), contrasts)
    : modelVariances(information, contrasts).map((variance) => goodness.dispersion * variance);
  const test = waldTest(distribution, goodness.degreesOfFreedom);
  const terms = estimates.map(({ term, value }, k) => test(term, value, Math.sqrt(variances[k])));
  return {
    inference: validInference(fitting, terms, goodness),
    warnings: robust ? [] : overdispersion(rows, goodness),
  };
}

export function robustness({ dataset, options }: Fitting): { robust: boolean; clusters?: number } {
  const clusters = dataset.clusters && new Set(dataset.clusters).size;
  return { robust: Boolean(clusters || options.robust), ...(clusters && { clusters }) };
}

export function validInference(fitting: Fitting, terms: TermInference[], goodness: Goodness): Inference {
  const { baselines, aliased } = fitting;
  return { valid: true, terms, baselines, ...(aliased.length > 0 && { aliased }), ...goodness, ...robustness(fitting) };
}

/** The intercept and the features that have a coefficient, each with its contrast. */
export function termsOf({ solver: { training }, names }: Fitting, coefficients: number[], intercept: number) {
  const { columns } = training.objective.shape;
  const slopes = Array.from(training.kept, (j, k) => ({
    term: names.of(j),
    value: coefficients[j],
    c: slopeContrast(training, columns, k),
  }));
  return training.data.intercept
    ? [{ term: "(intercept)", value: intercept, c: interceptContrast(training) }, ...slopes]
    : slopes;
}

/** The c for which a coefficient in the user's units is cᵀ times those of the standardised columns. */
function slopeContrast({ scales }: Training, size: number, k: number): Float64Array {
  const c = new Float64Array(size);
  c[k] = scales[k];
  return c;
}

function interceptContrast({ centres, scales }: Training): Float64Array {
  return Float64Array.from([...scales.map((scale, k) => -centres[k] * scale), 1]);
}

export function waldTest({ link, estimatesDispersion }: Distribution, degreesOfFreedom: number) {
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
