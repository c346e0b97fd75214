import { DISTRIBUTIONS, type Distribution } from "../../families/distributions.ts";
import { cholesky, solveLower, solveUpper, symmetricProduct } from "../../linalg/cholesky.ts";
import { dot, norm } from "../../linalg/vector.ts";
import type { ExactCurvature } from "../../solver/separation.ts";
import type { Training } from "../../solver/training.ts";
import type { Fitting } from "../fitting.ts";
import type { Inference, TermInference } from "../types.ts";
import { expectedInformation, scoreScatter } from "./covariance.ts";
import { fittedRows } from "./fitted-rows.ts";
import { goodnessOfFit, overdispersion } from "./goodness.ts";
import { critical95, twoSidedT } from "./tails.ts";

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
  const { kept, data } = training;
  const distribution = DISTRIBUTIONS[fitting.dataset.meaning.family];
  const size = u.length;
  const rows = fittedRows(fitting, u);
  const factor = await expectedInformation(training, rows, curvature.atPoint);
  const dependent = Math.max(
    cholesky(curvature.atZero.slice(), size, COLLINEAR),
    cholesky(factor, size, COLLINEAR / 1000),
  );
  if (dependent >= 0) {
    const name = dependent < kept.length ? fitting.features[kept[dependent]] : "the intercept";
    return noInference(
      `The columns are collinear: ${name} is a combination of others, so their effects cannot be told apart. Leave one out.`,
    );
  }

  const clusters = rows.dataset.clusters && new Set(rows.dataset.clusters).size;
  if (clusters === 1) return noInference("All rows are in one cluster. Clustered standard errors need many.");
  const robust = Boolean(clusters || fitting.options.robust);
  const goodness = goodnessOfFit(rows, { terms: size, hasIntercept: data.intercept, samplingWeights: robust });
  if (goodness.degreesOfFreedom <= 0 && (robust || distribution.estimatesDispersion)) {
    const advice = rows.dataset.weights && !robust ? " Weights count as rows; --robust takes sampling weights." : "";
    return noInference(`There are no more rows than terms, so none is left to measure the scatter.${advice}`);
  }

  // With H the information and S the scores' scatter, the variance of cᵀu is φ·cᵀH⁻¹c, or robustly cᵀH⁻¹SH⁻¹c.
  const scatter = robust ? await scoreScatter(training, rows) : undefined;
  const standardError = (c: Float64Array): number => {
    if (!scatter) return Math.sqrt(goodness.dispersion) * norm(solveLower(factor, c));
    solveUpper(factor, solveLower(factor, c));
    return Math.sqrt(Math.max(0, dot(c, symmetricProduct(scatter, c))));
  };
  const test = waldTest(distribution, goodness.degreesOfFreedom);
  const terms = Array.from(kept, (j, k) =>
    test(fitting.features[j], rows.coefficients[0][j], standardError(slopeContrast(training, size, k))),
  );
  if (data.intercept) terms.unshift(test("(intercept)", rows.intercept[0], standardError(interceptContrast(training))));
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
