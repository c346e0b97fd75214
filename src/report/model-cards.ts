// What there is to say of a model, as cards: a report and the demo page show the same ones.

import type { Label } from "../encode/labels.ts";
import { hasClasses } from "../families/distributions.ts";
import type { ClassScores } from "../model/scores/classes.ts";
import type { QuantityScores } from "../model/scores/quantities.ts";
import type { Scores } from "../model/scores/scores.ts";
import type { FitSummary } from "../model/types.ts";
import { card, type Fact, factsBlock, figureBlock, notesBlock, notesCard, tableBlock } from "./blocks.ts";
import { describeErrors, describeFamily, goodnessFacts, quantityFacts, roleFacts } from "./family-facts.ts";
import { coefficientFigure, convergenceFigure, rocFigure } from "./figures/fit.ts";
import { pathFigure, validationFigure } from "./figures/path.ts";
import { observedFigure, residualFigure } from "./figures/quantities.ts";
import {
  formatCount,
  formatCountOf,
  formatExponent,
  formatNumber,
  formatPercent,
  formatSeconds,
  formatWeight,
} from "./format.ts";
import { countNonZero } from "./largest.ts";
import { type Content, html, type Markup } from "./markup.ts";
import {
  coefficientTable,
  confusionTable,
  inferenceTable,
  numberColumn,
  tabulate,
  textColumn,
  validationTable,
} from "./tables.ts";

const MAX_COEFFICIENTS = 15;
const MAX_TERMS = 300;
/** With more classes than this, a list of the commonest mistakes says more than the matrix. */
const MAX_MATRIX_CLASSES = 26;
const MAX_MISTAKES = 15;

function penaltyOf({ lambda, l1Ratio }: FitSummary): string {
  if (lambda === 0) return "no penalty";
  const kind = l1Ratio === 0 ? "a ridge" : l1Ratio === 1 ? "a lasso" : `an elastic-net (L1 ratio ${l1Ratio})`;
  return `${kind} penalty of λ = ${formatExponent(lambda, 3)}`;
}

/** What was fitted, and how it went, in two sentences. */
export function describeFit(model: FitSummary): string {
  const { rows, features, classes, method, iterations, seconds, converged, backend, backendReason } = model;
  const sizes = [formatCountOf(rows, "row"), formatCountOf(features.length, "feature")];
  const subject = hasClasses(model)
    ? `${sizes.join(", ")} and ${formatCount(classes.length)} classes`
    : `${describeFamily(model)} on ${sizes.join(" and ")}`;
  return (
    `${[subject, ...roleFacts(model).map(([role, column]) => `${role.toLowerCase()} ${column}`)].join(", ")}, with ${penaltyOf(model)}. ` +
    `The fit took ${formatCountOf(iterations, "step")} of ` +
    `${method} in ${formatSeconds(seconds)} s on ${backend} (${backendReason}), and ` +
    `${converged ? "converged" : "did not converge"}.`
  );
}

function classFacts({ accuracy, logLoss, auc }: ClassScores): Fact[] {
  const ranking: Fact[] = typeof auc === "number" ? [["AUC", auc.toFixed(3)]] : [];
  return [["Accuracy", formatPercent(accuracy)], ...ranking, ["Log loss", formatNumber(logLoss, 3)]];
}

export function scoreFacts(scores: Scores): Markup {
  const facts = "confusion" in scores ? classFacts(scores) : quantityFacts(scores);
  return factsBlock([...facts, ["Rows scored", formatCount(scores.rows)]]);
}

function mistakesCard(classes: readonly Label[], { confusion }: ClassScores, rowsName: string): Markup {
  const mistakes = confusion
    .flatMap((counts, actual) => counts.map((count, predicted) => ({ actual, predicted, count })))
    .filter(({ actual, predicted, count }) => actual !== predicted && count > 0)
    .sort((a, b) => b.count - a.count);
  const table = tabulate(mistakes.slice(0, MAX_MISTAKES), [
    textColumn("Actual", ({ actual }) => String(classes[actual])),
    textColumn("Predicted", ({ predicted }) => String(classes[predicted])),
    numberColumn("Rows", ({ count }) => formatWeight(count)),
  ]);
  const caption = `On the ${rowsName}: the largest cells of the confusion matrix, off its diagonal.`;
  return card({ title: "Commonest mistakes", caption }, tableBlock("Commonest mistakes", table));
}

function confusionCard(classes: readonly Label[], scores: ClassScores, rowsName: string): Markup {
  const totals = scores.confusion.map((counts) => counts.reduce((sum, count) => sum + count, 0));
  const shade = (row: number, column: number): number => scores.confusion[row][column - 1] / (totals[row] || 1);
  const caption = `On the ${rowsName}. The stronger the shade, the larger the share of its actual class.`;
  return card(
    { title: "Confusion matrix", caption, whole: classes.length > 4 },
    html`<div class="matrix">${tableBlock("Confusion matrix", confusionTable(classes, scores), { shade })}</div>`,
  );
}

function quantityCards(scores: QuantityScores, rowsName: string): Content {
  const { sample, rows } = scores;
  const shown = `Specks are ${sample.length < rows ? `${formatCount(sample.length)} of ` : ""}the ${rowsName}`;
  const line = "The line joins the means of rows with like predictions, and in a good model follows the dashes.";
  const residual =
    "Each is the root of the row's deviance, above 0 where more was observed than predicted. A bend or a funnel suggests a missing term or another family.";
  return [
    card({ title: "Observed against predicted", caption: `${shown}. ${line}` }, figureBlock(observedFigure(scores))),
    card({ title: "Residuals", caption: residual }, figureBlock(residualFigure(scores))),
  ];
}

function scoreCards(classes: readonly Label[], scores: Scores, rowsName: string): Content {
  if (!("confusion" in scores)) return quantityCards(scores, rowsName);
  const caption = `On the ${rowsName}, with “${classes[1]}” as the positive class.`;
  return [
    scores.roc && card({ title: "ROC curve", caption }, figureBlock(rocFigure(scores.roc))),
    (classes.length > MAX_MATRIX_CLASSES ? mistakesCard : confusionCard)(classes, scores, rowsName),
  ];
}

function coefficientCard(model: FitSummary): Markup {
  const nonZero = countNonZero(model);
  const total = model.features.length * model.coefficients.length;
  const towards = model.classes.length > 2 ? "the class named" : `“${model.classes[1]}”`;
  const effect = hasClasses(model) ? `favours ${towards}` : "raises the prediction";
  const shown = nonZero > MAX_COEFFICIENTS ? `These are the ${MAX_COEFFICIENTS} largest. ` : "";
  const caption =
    `${formatCount(nonZero)} of ${formatCount(total)} are not zero. ${shown}` +
    `Bars are per standard deviation of the feature, and a positive one ${effect}.`;
  const figure = nonZero > 0 && figureBlock(coefficientFigure(model, MAX_COEFFICIENTS));
  const table = tableBlock("Coefficients", coefficientTable(model, MAX_COEFFICIENTS));
  const { inference } = model;
  const remark = !inference.valid && html`<p class="caption">No standard errors. ${inference.reason}</p>`;
  return card(
    { title: "Coefficients", caption },
    html`${figure}<details><summary>In the columns' own units</summary>${table}${remark}</details>`,
  );
}

function convergenceCard(model: FitSummary, relativeGradients: readonly number[]): Content {
  if (relativeGradients.length < 2) return false;
  const caption = `It ended at a relative gradient of ${formatExponent(model.relativeGradient)}, with the objective at ${formatNumber(model.objective, 8)}.`;
  return card({ title: "Convergence", caption }, figureBlock(convergenceFigure(relativeGradients)));
}

function validationCards({ crossValidation, classes, lambda }: FitSummary): Content {
  if (!crossValidation) return false;
  const { folds, path, traces } = crossValidation;
  const lambdas = path.map((point) => point.lambda);
  return [
    card({ title: "Validation curve", caption: `The mean over ${folds} folds, with one standard error each way.` }, [
      figureBlock(validationFigure(crossValidation)),
      tableBlock("Choices of λ", validationTable(crossValidation)),
    ]),
    card(
      { title: "Coefficient path", caption: "The coefficients that grow largest. The dashed line is the chosen λ." },
      figureBlock(pathFigure({ lambdas, traces, classes, chosen: lambda })),
    ),
  ];
}

/** Standard errors, or why an unpenalised fit has none. */
function inferenceCard({ inference, lambda, family }: FitSummary): Content {
  const title = "Standard errors";
  if (!inference.valid) return lambda === 0 && card({ title, caption: inference.reason, whole: true }, false);
  const { terms, baselines } = inference;
  const goodness = goodnessFacts(inference, family);
  return card({ title, caption: `${describeErrors(inference)}.`, whole: true }, [
    goodness.length > 0 && factsBlock(goodness),
    tableBlock(title, inferenceTable(terms.slice(0, MAX_TERMS), family)),
    notesBlock([
      ...(baselines.length > 0 ? [`Levels are measured from the baselines ${baselines.join(", ")}.`] : []),
      ...(terms.length > MAX_TERMS ? [`These are the first ${MAX_TERMS} terms. The model file has them all.`] : []),
    ]),
  ]);
}

/** What is known of a fit beyond its model. */
export interface FitRecord {
  scores: Scores;
  /** Which rows were scored, as in "training rows". */
  rowsName: string;
  /** 1 first, then one for each step. */
  relativeGradients: readonly number[];
}

/** A model that was opened from a file has no record. */
export function modelCards(model: FitSummary, record?: FitRecord): Content {
  return [
    notesCard(model.notes),
    record && scoreCards(model.classes, record.scores, record.rowsName),
    coefficientCard(model),
    record && convergenceCard(model, record.relativeGradients),
    inferenceCard(model),
    validationCards(model),
  ];
}
