import type { BackendName } from "../backends/backend.ts";
import type { StopReason } from "../descent/types.ts";
import type { FitInput } from "../encode/dataset.ts";
import type { Label } from "../encode/labels.ts";
import type { OffsetOptions } from "../encode/roles.ts";
import type { Encoding } from "../encode/saved.ts";
import type { SuccessForm } from "../encode/target.ts";
import { AdgdError } from "../errors.ts";
import { type FamilyName, hasClasses, rowFunctions } from "../families/distributions.ts";
import type { Method } from "../step/methods.ts";
import { classProbabilities, likeliestClass, type Margins, predictedMeans } from "./margins.ts";
import { inputMargins } from "./new-margins.ts";
import type { CrossValidation, FitSummary, Inference } from "./types.ts";

export const MODEL_FORMAT = "adgd-model";
export const MODEL_VERSION = 2;

/** A saved model. */
export interface ModelFile extends FitSummary {
  format: typeof MODEL_FORMAT;
  version: typeof MODEL_VERSION;
  encoding: Encoding;
}

/** A model that was fitted with an offset or an exposure needs one. Records may hold it in the column that had it. */
export interface PredictOptions extends OffsetOptions {
  /** Told what was done to the rows: a gap that was filled, a level that training never saw. */
  onNote?: (note: string) => void;
  /** Told what may be wrong with them, such as values far outside those of training. Without it, `onNote` is told. */
  onWarning?: (warning: string) => void;
}

/** A fitted model, whose predictions have the type L. `JSON.stringify` saves it, and `loadModel` brings it back. */
export class Model<L extends Label = Label> implements FitSummary {
  declare readonly family: FamilyName;
  declare readonly power?: number;
  declare readonly offset?: string | true;
  declare readonly exposure?: string | true;
  declare readonly trials?: string | true;
  declare readonly successes?: SuccessForm;
  declare readonly unpenalized?: string[];
  declare readonly firth?: true;
  declare readonly converged: boolean;
  declare readonly reason: StopReason;
  declare readonly backend: BackendName;
  declare readonly backendReason: string;
  declare readonly method: Method;
  declare readonly iterations: number;
  declare readonly objective: number;
  declare readonly relativeGradient: number;
  declare readonly lambda: number;
  declare readonly l1Ratio: number;
  declare readonly standardize: boolean;
  declare readonly rows: number;
  declare readonly classes: L[];
  declare readonly features: string[];
  declare readonly coefficients: number[][];
  declare readonly intercept: number[];
  declare readonly featureScales: number[];
  declare readonly seconds: number;
  declare readonly notes: string[];
  declare readonly warnings: string[];
  declare readonly inference: Inference;
  declare readonly crossValidation?: CrossValidation;
  readonly #encoding: Encoding;

  constructor(summary: FitSummary, encoding: Encoding) {
    // JSON writes −0 as 0, and a reloaded model must equal this one.
    const unsigned = (values: number[]): number[] => values.map((value) => value + 0);
    Object.assign(this, summary, {
      coefficients: summary.coefficients.map(unsigned),
      intercept: unsigned(summary.intercept),
    });
    this.#encoding = encoding;
  }

  /** How rows become features. It is no own field, so `{ ...model }` is the summary alone. */
  get encoding(): Encoding {
    return this.#encoding;
  }

  /** The likeliest class of each row, or its expected quantity. */
  predict(X: FitInput, options?: PredictOptions): L[] {
    const margins = this.#margins(X, options);
    if (!hasClasses(this)) return Array.from(predictedMeans(rowFunctions(this), margins[0])) as L[];
    return Array.from(margins[0], (_, row) => this.classes[likeliestClass(margins, row)]);
  }

  /** For each row, the probability of each of `classes`. */
  predictProba(X: FitInput, options?: PredictOptions): number[][] {
    if (!hasClasses(this))
      throw new AdgdError(`A ${this.family} model has no classes. Use predict, which gives the mean.`);
    const margins = this.#margins(X, options);
    return Array.from(margins[0], (_, row) => classProbabilities(margins, row));
  }

  toJSON(): ModelFile {
    return { format: MODEL_FORMAT, version: MODEL_VERSION, ...(this as FitSummary), encoding: this.#encoding };
  }

  #margins(X: FitInput, options: PredictOptions = {}): Margins {
    const { onNote, onWarning = onNote } = options;
    const { margins, notes, warnings } = inputMargins(this, X, options, onWarning !== undefined);
    for (const note of notes) onNote?.(note);
    for (const warning of warnings) onWarning?.(warning);
    return margins;
  }
}
