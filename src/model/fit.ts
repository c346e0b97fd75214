import { type Dataset, datasetFromArrays, type FitInput, type LabelInput } from "../encode/dataset.ts";
import { crossValidate } from "./cross-validate.ts";
import { withFitting } from "./fitting.ts";
import { examineUnpenalised } from "./inference/unpenalised.ts";
import { Model } from "./model.ts";
import { checkFitOptions } from "./options.ts";
import { fitDatasetPath } from "./path.ts";
import { summarize } from "./summary.ts";
import type { FitOptions, PathOptions, WeightOptions } from "./types.ts";

/** Fits a logistic regression, or a softmax one for more than two classes. Check `converged` on the result. */
export async function fit(X: FitInput, y: LabelInput, options: FitOptions & WeightOptions = {}): Promise<Model> {
  return fitDataset(datasetFromArrays(X, y, options.weights), options);
}

/** Fits one model for each λ on a path, from the largest λ to the smallest. */
export async function fitPath(X: FitInput, y: LabelInput, options: PathOptions & WeightOptions = {}): Promise<Model[]> {
  return fitDatasetPath(datasetFromArrays(X, y, options.weights), options);
}

export async function fitDataset(dataset: Dataset, options: FitOptions = {}): Promise<Model> {
  checkFitOptions(options);
  const started = performance.now();
  const choice = options.cv === undefined ? undefined : await crossValidate(dataset, options.cv, options);

  return withFitting(dataset, options, async (fitting) => {
    const lambda = choice?.lambda ?? options.lambda ?? 1 / ((options.C ?? 1) * fitting.totalWeight);
    const solution = await fitting.solve(lambda);
    const examined = lambda === 0 ? await examineUnpenalised(fitting, solution) : undefined;

    const summary = summarize(fitting, examined?.solution ?? solution, started);
    summary.warnings.push(...(examined?.warnings ?? []), ...(choice?.warnings ?? []));
    if (examined) summary.inference = examined.inference;
    if (choice) summary.crossValidation = choice.crossValidation;
    return new Model(summary, fitting.encoding);
  });
}
