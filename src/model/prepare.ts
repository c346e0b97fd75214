import { type Dataset, selectRows } from "../encode/dataset.ts";
import { featureNames, learnEncoding, levelGroups } from "../encode/encoding.ts";
import type { Label } from "../encode/labels.ts";
import type { Encoding } from "../encode/saved.ts";
import { AdgdError } from "../errors.ts";
import { binomial } from "../families/binomial.ts";
import { scale, sum } from "../linalg/vector.ts";
import type { Moments } from "../solver/moments.ts";
import type { TrainingData } from "../solver/training.ts";
import type { FitOptions } from "./types.ts";

/** A data set as the solver takes it, with what is needed to explain the result. */
export interface Prepared {
  data: TrainingData;
  encoding: Encoding;
  classes: Label[];
  features: string[];
  /** Σw, before the weights were scaled to sum to 1. */
  totalWeight: number;
  /** The columns' moments, and so which features are left out, are known only once a backend has read the rows. */
  explain(moments: Moments): Explanation;
}

export interface Explanation {
  /** The levels that are held at 0. */
  baselines: string[];
  notes: string[];
}

export function prepare(original: Dataset, options: FitOptions): Prepared {
  const { intercept = true, standardize = true } = options;
  const dataset = withoutWeightlessRows(original);
  const { weights, totalWeight } = rowWeights(dataset, options.classWeight === "balanced");
  const { encoding, matrix, notes: encodingNotes } = learnEncoding(dataset);
  const features = featureNames(encoding);
  const { labels, classes } = dataset;
  const notes = [...dataset.notes, ...encodingNotes];
  return {
    data: {
      matrix,
      family: binomial(classes.length),
      targets: new Float64Array(labels),
      weights,
      intercept,
      standardize,
      nameOf: (feature) => features[feature],
      keep: (moments) => chooseFeatures(encoding, moments, options).kept,
    },
    encoding,
    classes,
    features,
    totalWeight,
    explain(moments) {
      const choice = chooseFeatures(encoding, moments, options);
      const [constant, baselines] = [choice.constant, choice.baselines].map((list) => list.map((j) => features[j]));
      const all = [...notes];
      if (constant.length > 0) all.push(`Constant, so the coefficient is 0: ${listSome(constant)}.`);
      if (baselines.length > 0)
        all.push(`Baseline levels, which the others are measured from: ${listSome(baselines)}.`);
      return { baselines, notes: all };
    },
  };
}

function chooseFeatures(
  encoding: Encoding,
  { means, deviations }: Moments,
  options: FitOptions,
): { kept: Int32Array; constant: number[]; baselines: number[] } {
  const { intercept = true, standardize = true } = options;
  // With neither an intercept nor standardising, a constant column is an ordinary feature, as it is in scikit-learn.
  const keepsConstants = !intercept && !standardize;
  const isUseful = (j: number): boolean => deviations[j] > 0 || (keepsConstants && means[j] !== 0);
  const usefulGroups = levelGroups(encoding).map((group) => group.filter(isUseful));
  const baselines = needingBaseline(usefulGroups, options).map(([first]) => first);

  const kept = new Int32Array(means.length);
  const constant: number[] = [];
  let count = 0;
  for (let j = 0, nextBaseline = 0; j < means.length; j++) {
    if (!isUseful(j)) constant.push(j);
    else if (nextBaseline < baselines.length && baselines[nextBaseline] === j) nextBaseline++;
    else kept[count++] = j;
  }
  if (count === 0 && !intercept) {
    throw new AdgdError("Every feature is constant and there is no intercept, so there is nothing to fit.");
  }
  return { kept: kept.subarray(0, count), constant, baselines };
}

/**
 * A text column's features sum to 1, like the intercept, so only the penalty decides how they share its effect. With no
 * penalty nothing does, and the lasso is indifferent between two levels. Holding one at 0 makes the answer unique.
 */
function needingBaseline(levelGroups: number[][], { lambda, l1Ratio, intercept = true }: FitOptions): number[][] {
  const groups = levelGroups.filter((group) => group.length > 0);
  if (lambda === 0) return groups.slice(intercept ? 0 : 1);
  return l1Ratio === 1 && intercept ? groups.filter((group) => group.length === 2) : [];
}

export function listSome(names: string[], most = 8): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

/** A row of weight 0 must count for nothing, in the levels and the gaps that are seen too. */
export function withoutWeightlessRows(dataset: Dataset): Dataset {
  const { weights } = dataset;
  if (!weights?.includes(0)) return dataset;
  const rows = Int32Array.from(weights.keys()).filter((i) => weights[i] > 0);
  const dropped = dataset.rows - rows.length;
  const note = `Left out ${dropped} ${dropped === 1 ? "row" : "rows"} of weight 0.`;
  return { ...selectRows(dataset, rows), notes: [...dataset.notes, note] };
}

/** Balancing gives each class the same total weight, and leaves Σw as it was. */
function rowWeights(dataset: Dataset, balance: boolean): { weights: Float64Array; totalWeight: number } {
  const { labels, classes, rows } = dataset;
  const weights = dataset.weights?.slice() ?? new Float64Array(rows).fill(1);
  const classWeights = new Float64Array(classes.length);
  for (let i = 0; i < rows; i++) classWeights[labels[i]] += weights[i];
  const empty = classWeights.indexOf(0);
  if (empty >= 0) throw new AdgdError(`Every row of the class ${classes[empty]} has weight 0. Remove those rows.`);
  const totalWeight = sum(classWeights);
  if (!(totalWeight > 1e-300 && totalWeight < 1e300))
    throw new AdgdError(`The weights sum to ${totalWeight}. Rescale them.`);

  if (!balance) return { weights: scale(weights, 1 / totalWeight), totalWeight };
  for (let i = 0; i < rows; i++) weights[i] /= classes.length * classWeights[labels[i]];
  return { weights, totalWeight };
}
