import { DISTRIBUTIONS, hasClasses } from "../../families/distributions.ts";
import type { Table } from "../../io/table.ts";
import { listSome } from "../../model/prepare.ts";
import type { Scores } from "../../model/scores/scores.ts";
import type { CrossValidation, FitSummary, ValidInference } from "../../model/types.ts";
import { describeErrors, describeFamily, goodnessFacts, roleFacts } from "../../report/family-facts.ts";
import { formatCount, formatCountOf, formatExponent, formatNumber, formatSeconds } from "../../report/format.ts";
import { countNonZero } from "../../report/largest.ts";
import { coefficientTable, inferenceTable, OUTCOMES, pathTable, validationTable } from "../../report/tables.ts";
import type { Block } from "../output.ts";
import { type Fact, facts, paragraph, table } from "./layout.ts";
import { scoreFacts } from "./scores.ts";

const MAX_COEFFICIENTS = 10;
const MAX_CLASS_NAMES = 12;

/** What was read. */
export interface Source {
  name: string;
  format: Table["format"];
  target?: string;
}

export function dataFact({ name, format }: Source, rows: number, columns: string): Fact {
  return ["Data", `${name}${format === "synthetic" ? "" : ` (${format})`}: ${formatCountOf(rows, "row")}, ${columns}`];
}

function targetKind(model: FitSummary): string {
  const { classes, family, successes } = model;
  if (!hasClasses(model)) return `${describeFamily(model)}, with the ${DISTRIBUTIONS[family].link} link`;
  if (successes) return `${successes} of successes`;
  if (classes.length === 2) return `${classes[1]} (positive) against ${classes[0]}`;
  const named = classes.slice(0, MAX_CLASS_NAMES).join(", ") + (classes.length > MAX_CLASS_NAMES ? ", …" : "");
  return `${classes.length} classes (${named})`;
}

function sourceFacts(source: Source, model: FitSummary): Fact[] {
  return [
    dataFact(source, model.rows, formatCountOf(model.features.length, "feature")),
    ["Target", source.target === undefined ? targetKind(model) : `${source.target}: ${targetKind(model)}`],
    ...roleFacts(model),
  ];
}

function penaltyKind({ l1Ratio, standardize, unpenalized }: FitSummary): string {
  const kind = l1Ratio === 0 ? "ridge" : l1Ratio === 1 ? "lasso" : `elastic net (L1 ratio ${l1Ratio})`;
  return `${kind} on ${standardize ? "standardised" : "raw"} columns${unpenalized ? ` other than ${listSome(unpenalized)}` : ""}`;
}

export function backendFact({ backend, backendReason }: Pick<FitSummary, "backend" | "backendReason">): Fact {
  return ["Backend", `${backend} (${backendReason})`];
}

function validationBlock(validation: CrossValidation): Block {
  const { folds, path, seed } = validation;
  const title = `Cross-validation: ${folds} folds (seed ${seed}), ${formatCountOf(path.length, "value")} of λ`;
  return [...paragraph(title), ...table(validationTable(validation))];
}

function coefficientBlock(model: FitSummary): Block {
  const total = model.features.length * model.coefficients.length;
  const nonZero = countNonZero(model);
  const count = nonZero < total ? `${formatCount(nonZero)} of ${formatCount(total)} are not 0` : formatCount(total);
  const shown = nonZero > MAX_COEFFICIENTS ? `; here are the ${MAX_COEFFICIENTS} largest per standard deviation` : "";
  const keys = model.coefficients.length > 1 ? 2 : 1;
  return [...paragraph(`Coefficients: ${count}${shown}`), ...table(coefficientTable(model, MAX_COEFFICIENTS), keys)];
}

function inferenceBlock(inference: ValidInference, { family, classes }: FitSummary): Block {
  return [
    ...paragraph(`Coefficients, with ${describeErrors(inference)}${classes.length > 2 ? `, ${classes[0]}` : ""}`),
    ...table(inferenceTable(inference.terms, family), classes.length > 2 ? 2 : 1),
    "",
    ...facts(goodnessFacts(inference, family)),
  ];
}

export function fitView(source: Source, model: FitSummary, scores: Scores): (Block | undefined)[] {
  const { reason, iterations, method, seconds, lambda, crossValidation, inference } = model;
  const steps = `${formatCountOf(iterations, "step")} of ${model.firth ? "Fisher scoring" : method}`;
  return [
    facts([
      ...sourceFacts(source, model),
      [
        "Penalty",
        lambda === 0
          ? model.firth
            ? "none, but Firth's correction"
            : "none"
          : `${penaltyKind(model)}, λ = ${formatExponent(lambda, 4)}`,
      ],
      backendFact(model),
      ["Result", `${OUTCOMES[reason]}, after ${steps} and ${formatSeconds(seconds)} s`],
      [
        "Objective",
        `${formatNumber(model.objective, 8)} (relative gradient ${formatExponent(model.relativeGradient)})`,
      ],
    ]),
    crossValidation && validationBlock(crossValidation),
    [...paragraph("Scores on the training rows"), ...facts(scoreFacts(scores))],
    inference.valid ? inferenceBlock(inference, model) : coefficientBlock(model),
  ];
}

export function pathView(source: Source, models: FitSummary[]): Block[] {
  const last = models[models.length - 1];
  return [
    facts([...sourceFacts(source, last), ["Penalty", penaltyKind(last)], backendFact(last)]),
    table(pathTable(models)),
  ];
}
