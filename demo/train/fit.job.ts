import type { BackendChoice } from "../../src/backends/backend.ts";
import { type Dataset, selectRows } from "../../src/encode/dataset.ts";
import { AdgdError, DeviceError } from "../../src/errors.ts";
import { fitDataset } from "../../src/model/fit.ts";
import { splitFold, stratifiedFolds } from "../../src/model/folds.ts";
import type { Model } from "../../src/model/model.ts";
import { checkFitOptions } from "../../src/model/options.ts";
import { type Scores, scoreDataset } from "../../src/model/scores/scores.ts";
import type { FitOptions } from "../../src/model/types.ts";
import { formatExponent } from "../../src/report/format.ts";
import { withFallback } from "../worker/fall-back.ts";
import type { Link } from "../worker/link.ts";
import { type FileData, readDataset } from "../worker/read.ts";
import { type SavedModel, saved } from "./model.job.ts";

/** One fold of this many is held out. */
const FOLDS = 5;

export interface FitInput {
  data: FileData;
  options: FitOptions & { backend: BackendChoice };
}

/** Scores of a second model on rows that it did not see; or, with the reason, of the model itself on all rows. */
export type Assessment = { scores: Scores; warnings: string[]; whyNotHeldOut?: string };

export interface Fitted extends SavedModel {
  relativeGradients: number[];
  assessment: Assessment;
}

async function watchedFit(label: string, dataset: Dataset, options: FitOptions, link: Link) {
  const relativeGradients = [1];
  let shownAt = performance.now();
  link.progress(`${label}…`);
  const model = await fitDataset(dataset, {
    ...options,
    onProgress: ({ done, total }) => link.progress(`${label}: cross-validating…`, done / total),
    onStep({ iteration, relativeGradient }) {
      relativeGradients.push(relativeGradient);
      if (performance.now() - shownAt < 250) return;
      shownAt = performance.now();
      link.progress(`${label}: step ${iteration}, gradient ${formatExponent(relativeGradient)}`);
    },
  });
  return { model, relativeGradients };
}

/** The second model goes through the whole procedure, the choice of λ included, so the held-out rows sway nothing. */
async function assess(model: Model, dataset: Dataset, options: FitOptions, link: Link): Promise<Assessment> {
  try {
    const { train, test } = splitFold(stratifiedFolds(dataset, FOLDS, 0), 0);
    const second = await watchedFit("Fitting without the held-out rows", selectRows(dataset, train), options, link);
    const warnings = second.model.warnings
      .filter((warning) => !model.warnings.includes(warning))
      .map((warning) => `In the fit that was scored: ${warning}`);
    return { scores: scoreDataset(second.model, selectRows(dataset, test)), warnings };
  } catch (error) {
    if (!(error instanceof AdgdError) || error instanceof DeviceError) throw error;
    return { scores: scoreDataset(model, dataset), warnings: [], whyNotHeldOut: error.message };
  }
}

/** The model is fitted to all rows, exactly as the command fits it. */
export async function fit({ data, options }: FitInput, link: Link): Promise<Fitted> {
  checkFitOptions(options);
  const dataset = await readDataset(data, link);
  return withFallback(options.backend, async (backend, warnings) => {
    const { model, relativeGradients } = await watchedFit("Fitting", dataset, { ...options, backend }, link);
    const assessment = await assess(model, dataset, { ...options, backend }, link);
    assessment.warnings.unshift(...warnings);
    return { ...saved(model), relativeGradients, assessment };
  });
}
