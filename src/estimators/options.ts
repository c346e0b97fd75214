import type { BackendOptions } from "../backends/backend.ts";
import type { RunOptions } from "../descent/types.ts";
import type { MeaningOptions } from "../encode/dataset.ts";
import type { FamilyChoice } from "../families/choice.ts";
import { PROXIMAL_METHOD, type SolveSettings } from "../solver/solver.ts";
import type { Method } from "../step/methods.ts";

export interface PathProgress {
  /** Fits finished, out of `total`. */
  done: number;
  total: number;
}

export interface PassProgress {
  /** Passes are counted from 1. The first reads the source. */
  pass: number;
  /** The rows so far in this pass, out of `totalRows` once that is known. */
  rows: number;
  totalRows?: number;
}

export interface PathOptions extends BackendOptions, RunOptions, MeaningOptions, Partial<FamilyChoice> {
  /** The model in R's notation, such as `"y ~ log(x) + a * b"`. With one, the defaults are R's, such as no penalty. */
  formula?: string;
  /** α in [0, 1]: 0, the default, is ridge and 1 is the lasso. */
  l1Ratio?: number;
  /** Columns that the penalty leaves alone, by name, or by position in a matrix. */
  unpenalized?: readonly (string | number)[];
  /** The reference level of some factors, which their other levels are measured from. Its coefficient is held at 0. */
  baselines?: Readonly<Record<string, string | number | boolean>>;
  classWeight?: "balanced";
  /** Whether to fit an intercept. It is true by default. */
  intercept?: boolean;
  /**
   * Whether the penalty acts on standardised coefficients. It is true by default, and false gives scikit-learn's
   * objective.
   */
  standardize?: boolean;
  /** The stepsize rule. It is `banked` by default, and `adgd-2` with an L1 penalty. */
  method?: Method;
  /** The path's values of λ, or how many to take. */
  lambdas?: number | readonly number[];
  onProgress?: (progress: PathProgress) => void;
}

export interface FitOptions extends PathOptions {
  /** With no formula: a smooth, `s(x)`, for each numeric column that has ten or more distinct values. */
  smooth?: boolean;
  lambda?: number;
  /** The inverse of the penalty's strength: λ = 1/(C·Σw). With no formula it is 1, unless `lambda` or `cv` is given. */
  C?: number;
  /** Choose λ by cross-validation with this many folds. */
  cv?: number;
  /** `min`, the default, takes the lowest held-out loss; `1se` the largest λ within one standard error of it. */
  cvRule?: "min" | "1se";
  /** The share of the rows to set aside before anything is learned. Their scores become the model's `holdout`. */
  holdout?: number;
  /** Seeds the folds and the held-out rows. 0 by default. */
  seed?: number;
  /** With λ = 0: sandwich standard errors (HC0), which take weights as sampling weights. */
  robust?: boolean;
  /** The confidence level of the coefficients' intervals. 0.95 by default. */
  level?: number;
  /** How each term is tested: `wald`, the default, or `lr`, which fits the model again without it, as R's `drop1` does. */
  tests?: "wald" | "lr";
  /** Firth's correction, for two classes: finite estimates even if they are separable. It implies λ = 0. */
  firth?: boolean;
  /** Bytes, or a size such as `"500MB"`. Rows that would need more than this are streamed. */
  memory?: number | string;
  /** It is called with the progress of each pass over streamed rows. */
  onPass?: (progress: PassProgress) => void;
}

export function solveSettings(options: PathOptions & Pick<SolveSettings, "mayEndOnEstimate">): SolveSettings {
  const { l1Ratio = 0, tol = 1e-8, maxIter = 10_000, signal, onStep, mayEndOnEstimate } = options;
  const method = options.method ?? (l1Ratio > 0 ? PROXIMAL_METHOD : "banked");
  return { l1Ratio, method, tol, maxIter, signal, onStep, mayEndOnEstimate };
}
