import type { StopReason } from "../descent/types.ts";
import type { Label } from "../encode/labels.ts";
import type { RunResult } from "../experiment/types.ts";
import { DISTRIBUTIONS, type FamilyName } from "../families/distributions.ts";
import type { CrossValidation, FitSummary, PathPoint, TermInference } from "../model/types.ts";
import {
  formatCount,
  formatExponent,
  formatNumber,
  formatPercent,
  formatPValue,
  formatSeconds,
  formatWeight,
} from "./format.ts";
import { type Coefficients, countNonZero, largestCoefficients } from "./largest.ts";

export type Alignment = "left" | "right";

/** Cells are raw text, users' names included: whoever shows them escapes them for its own medium. */
export interface TextTable {
  head: string[];
  rows: string[][];
  align: Alignment[];
}

interface Column<Row> {
  head: string;
  align: Alignment;
  cell(row: Row): string;
}

export const textColumn = <Row>(head: string, cell: (row: Row) => string): Column<Row> => ({
  head,
  align: "left",
  cell,
});

export const numberColumn = <Row>(head: string, cell: (row: Row) => string): Column<Row> => ({
  head,
  align: "right",
  cell,
});

/** A column given as `false` is left out. */
export function tabulate<Row>(rows: readonly Row[], columns: (Column<Row> | false)[]): TextTable {
  const shown = columns.filter((column) => column !== false);
  return {
    head: shown.map((column) => column.head),
    rows: rows.map((row) => shown.map((column) => column.cell(row))),
    align: shown.map((column) => column.align),
  };
}

export const OUTCOMES: Record<StopReason, string> = {
  converged: "converged",
  "max-iterations": "not converged: step limit",
  stalled: "not converged: stalled",
  diverged: "not converged: diverged",
  separable: "not converged: separable",
  cancelled: "cancelled",
};

/** A run, which has no `reason`, `cases` or `objective` while it is still going. */
export type RunRow = Pick<RunResult, "method" | "gamma" | "delta" | "iterations" | "seconds" | "relativeGradient"> &
  Partial<RunResult>;

const CASE_HEADS = ["l = u", "t = l", "t = BB", "t = u"];

/** The paper's table. The four shares are its cases 1 to 4. */
export function comparisonTable({ methods }: { methods: readonly RunRow[] }): TextTable {
  return tabulate<RunRow>(methods, [
    textColumn("Method", (run) => run.method),
    methods.some((run) => run.gamma !== undefined) && textColumn("γ", (run) => run.gamma ?? ""),
    methods.some((run) => run.delta !== undefined) && numberColumn("δ", (run) => run.delta?.toFixed(2) ?? ""),
    numberColumn("Steps", (run) => formatCount(run.iterations)),
    numberColumn("Seconds", (run) => formatSeconds(run.seconds)),
    ...CASE_HEADS.map((head, c) => numberColumn<RunRow>(head, (run) => formatPercent(run.cases?.[c] ?? NaN))),
    numberColumn("Objective", (run) => formatNumber(run.objective ?? NaN, 12)),
    numberColumn("Gradient", (run) => formatExponent(run.relativeGradient, 3)),
    textColumn("Result", (run) => (run.reason ? OUTCOMES[run.reason] : "running")),
  ]);
}

/** The largest coefficients by effect per standard deviation, then the intercepts: at most `limit` of each, no zeros. */
export function coefficientTable(model: Coefficients, limit: number): TextTable {
  const intercepts = model.intercept
    .map((value, output) => ({ feature: "(intercept)", output, value, effect: NaN }))
    .filter(({ value }) => value !== 0);
  return tabulate(
    [...largestCoefficients(model, limit), ...intercepts.slice(0, limit)],
    [
      textColumn("Feature", (term) => term.feature),
      model.coefficients.length > 1 && textColumn("Class", (term) => String(model.classes[term.output])),
      numberColumn("Coefficient", (term) => formatNumber(term.value)),
      numberColumn("Per std. dev.", (term) => formatNumber(term.effect)),
    ],
  );
}

/** A row for each actual class, and a column for each predicted one. */
export function confusionTable(classes: readonly Label[], { confusion }: { confusion: number[][] }): TextTable {
  return tabulate<number>(
    [...classes.keys()],
    [
      textColumn("Actual \\ predicted", (actual) => String(classes[actual])),
      ...classes.map((label, predicted) =>
        numberColumn<number>(String(label), (actual) => formatWeight(confusion[actual][predicted])),
      ),
    ],
  );
}

export function inferenceTable(terms: readonly TermInference[], family: FamilyName = "binomial"): TextTable {
  const { link, estimatesDispersion } = DISTRIBUTIONS[family];
  const range = (lower: number, upper: number): string => `${formatNumber(lower)} to ${formatNumber(upper)}`;
  return tabulate(terms, [
    terms[0]?.class !== undefined && textColumn("Class", (term) => String(term.class)),
    textColumn("Term", (term) => term.term),
    numberColumn("Estimate", (term) => formatNumber(term.estimate)),
    numberColumn("Std. error", (term) => formatNumber(term.standardError)),
    numberColumn(estimatesDispersion ? "t" : "z", (term) => term.z.toFixed(2)),
    numberColumn("p", (term) => formatPValue(term.p)),
    numberColumn("95% interval", (term) => range(term.lower, term.upper)),
    link !== "identity" &&
      numberColumn(link === "log" ? "Rate ratio" : "Odds ratio", (term) =>
        formatNumber(term.rateRatio ?? term.oddsRatio),
      ),
    link !== "identity" &&
      numberColumn("95% interval", (term) =>
        range(term.rateRatioLower ?? term.oddsRatioLower, term.rateRatioUpper ?? term.oddsRatioUpper),
      ),
  ]);
}

export function pathTable(models: readonly FitSummary[]): TextTable {
  return tabulate(models, [
    numberColumn("λ", (model) => formatExponent(model.lambda, 4)),
    numberColumn("Non-zero", (model) => formatCount(countNonZero(model))),
    numberColumn("Objective", (model) => formatNumber(model.objective, 8)),
    numberColumn("Steps", (model) => formatCount(model.iterations)),
    textColumn("Result", (model) => OUTCOMES[model.reason]),
  ]);
}

/** How a point of cross-validation is shown: classes by their log loss, and a quantity by its deviance, twice the loss. */
export function heldOutScore({ logLoss, standardError, deviance }: PathPoint): {
  name: string;
  value: number;
  error: number;
} {
  if (deviance === undefined) return { name: "Held-out log loss", value: logLoss, error: standardError };
  return { name: "Held-out deviance", value: deviance, error: 2 * standardError };
}

/** The two choices of λ that cross-validation offers, and which was taken. */
export function validationTable({ path, rule, lambdaMin, lambda1se }: CrossValidation): TextTable {
  const choices = [
    { name: "min", lambda: lambdaMin },
    { name: "1se", lambda: lambda1se },
  ].flatMap(({ name, lambda }) => path.filter((point) => point.lambda === lambda).map((point) => ({ name, ...point })));
  return tabulate(choices, [
    textColumn("Rule", ({ name }) => (name === rule ? `${name} (chosen)` : name)),
    numberColumn("λ", (choice) => formatExponent(choice.lambda, 4)),
    numberColumn(heldOutScore(path[0]).name, (choice) => formatNumber(heldOutScore(choice).value)),
    numberColumn("Std. error", (choice) => formatNumber(heldOutScore(choice).error, 2)),
    numberColumn("Non-zero", (choice) => formatCount(choice.nonZero)),
  ]);
}
