import type { Scores } from "../model/scores/scores.ts";
import { coefficientTraces } from "../model/traces.ts";
import type { FitSummary } from "../model/types.ts";
import { card, figureBlock, notesCard, reportFile, tableBlock, warningsBlock } from "./blocks.ts";
import { pathFigure } from "./figures/path.ts";
import { formatCountOf } from "./format.ts";
import { html } from "./markup.ts";
import { describeFit, modelCards, scoreFacts } from "./model-cards.ts";
import { pathTable } from "./tables.ts";

export interface FitReportInput {
  title: string;
  model: FitSummary;
  /** On the training rows. */
  scores: Scores;
  /** One for each step, with or without the 1 that comes before the first. */
  relativeGradients: readonly number[];
}

export function fitReport({ title, model, scores, relativeGradients }: FitReportInput): string {
  const curve = relativeGradients.length > model.iterations ? relativeGradients : [1, ...relativeGradients];
  const caption = "On the rows that the model was fitted to, so new rows are likely to score worse.";
  return reportFile(title, describeFit(model), [
    warningsBlock(model.warnings),
    html`<div class="cards">${[
      card({ title: "Training scores", caption, whole: true }, scoreFacts(scores)),
      modelCards(model, { scores, rowsName: "training rows", relativeGradients: curve }),
    ]}</div>`,
  ]);
}

export function pathReport({ title, models }: { title: string; models: readonly FitSummary[] }): string {
  const [{ rows, features, classes, l1Ratio, notes }] = models;
  const lead = `${formatCountOf(models.length, "fit")} on ${formatCountOf(rows, "row")} and ${formatCountOf(features.length, "feature")}, with an L1 ratio of ${l1Ratio}.`;
  const figure = pathFigure({
    lambdas: models.map((model) => model.lambda),
    traces: coefficientTraces(models),
    classes,
  });
  return reportFile(title, lead, [
    warningsBlock([...new Set(models.flatMap((model) => model.warnings))]),
    card({ title: "Coefficient path", caption: "The coefficients that grow largest." }, figureBlock(figure)),
    card({ title: "Fits" }, tableBlock("Fits", pathTable(models))),
    notesCard(notes),
  ]);
}
