import { cholesky, solveLower } from "../../linalg/cholesky.ts";
import { norm } from "../../linalg/vector.ts";
import type { ExactCurvature } from "../../solver/separation.ts";
import { userCoefficients } from "../../solver/training.ts";
import type { Fitting } from "../fitting.ts";
import type { Inference, TermInference } from "../types.ts";
import { twoSidedP } from "./normal-tail.ts";

const Z_95 = 1.959963984540054;
/** A column is collinear when the earlier ones leave less than this share of its variance unexplained. */
const COLLINEAR = 1e-11;

/** Wald statistics at the optimum u of an unpenalised two-class fit. A row of weight w counts as w rows. */
export function waldInference(fitting: Fitting, u: Float64Array, { atPoint, atZero }: ExactCurvature): Inference {
  const { training } = fitting.solver;
  const { kept, scales, moments } = training;
  const size = u.length;
  const factor = atPoint.slice();
  const dependent = Math.max(cholesky(atZero.slice(), size, COLLINEAR), cholesky(factor, size, COLLINEAR / 1000));
  if (dependent >= 0) {
    const name = dependent < kept.length ? fitting.features[kept[dependent]] : "the intercept";
    return {
      valid: false,
      reason: `The columns are collinear: ${name} is a combination of others, so their effects cannot be told apart. Leave one out.`,
    };
  }

  // The variance of cᵀu is cᵀH⁻¹c/Σw.
  const standardError = (c: Float64Array): number => norm(solveLower(factor, c)) / Math.sqrt(fitting.totalWeight);
  const { coefficients, intercept } = userCoefficients(training, u);
  const terms = Array.from(kept, (j, k) => {
    const c = new Float64Array(size);
    c[k] = scales[k];
    return waldTerm(fitting.features[j], coefficients[0][j], standardError(c));
  });
  if (training.data.intercept) {
    const c = Float64Array.from(u, (_, k) => (k < kept.length ? -moments.means[kept[k]] * scales[k] : 1));
    terms.unshift(waldTerm("(intercept)", intercept[0], standardError(c)));
  }
  return { valid: true, terms, baselines: fitting.baselines };
}

function waldTerm(term: string, estimate: number, standardError: number): TermInference {
  const z = estimate / standardError;
  const lower = estimate - Z_95 * standardError;
  const upper = estimate + Z_95 * standardError;
  const odds = (logOdds: number): number => Math.min(Math.exp(logOdds), Number.MAX_VALUE);
  const oddsRatios = { oddsRatio: odds(estimate), oddsRatioLower: odds(lower), oddsRatioUpper: odds(upper) };
  return { term, estimate, standardError, z, p: twoSidedP(z), lower, upper, ...oddsRatios };
}
