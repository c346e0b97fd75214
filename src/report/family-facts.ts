// What the command, the reports and the page all say of a family, in plain text.
import type { TargetMeaning } from "../encode/dataset.ts";
import { DISTRIBUTIONS, type FamilyChoice, type FamilyName } from "../families/distributions.ts";
import type { QuantityScores } from "../model/scores/quantities.ts";
import type { ValidInference } from "../model/types.ts";
import { formatCountOf, formatNumber, formatPercent, formatWeight } from "./format.ts";

type Fact = [name: string, value: string];

/** Enough to tell two models' deviance or AIC apart. */
const LIKELIHOOD_DIGITS = 6;

/** "Poisson regression" */
export function describeFamily({ family, power }: FamilyChoice): string {
  return `${DISTRIBUTIONS[family].title} regression${power === undefined ? "" : ` of power ${power}`}`;
}

export function roleFacts({ trials, offset, exposure }: TargetMeaning): Fact[] {
  return Object.entries({ Trials: trials, Offset: offset, Exposure: exposure }).flatMap(([role, column]): Fact[] =>
    column === undefined ? [] : [[role, column === true ? "from an array" : column]],
  );
}

export function quantityFacts({ deviance, explained, rmse, mae }: QuantityScores): Fact[] {
  return [
    ["Mean deviance", formatNumber(deviance)],
    ["Deviance explained", formatPercent(explained)],
    ["RMSE", formatNumber(rmse)],
    ["MAE", formatNumber(mae)],
  ];
}

export function describeErrors({ robust, clusters, terms }: ValidInference): string {
  const tests = terms[0]?.class === undefined ? "Wald tests" : "Wald tests against the first class";
  if (clusters) return `${tests} from robust standard errors, in ${formatCountOf(clusters, "cluster")}`;
  return robust ? `${tests} from robust standard errors (HC0)` : tests;
}

export function goodnessFacts(inference: ValidInference, family: FamilyName): Fact[] {
  const { deviance, nullDeviance, degreesOfFreedom, dispersion, aic } = inference;
  const precisely = (value: number): string => formatNumber(value, LIKELIHOOD_DIGITS);
  const figures: [string, number | null | undefined, (value: number) => string][] = [
    ["Deviance", deviance, precisely],
    ["Null deviance", nullDeviance, precisely],
    ["Degrees of freedom", degreesOfFreedom, formatWeight],
    ["Dispersion", DISTRIBUTIONS[family].estimatesDispersion ? dispersion : null, formatNumber],
    ["AIC", aic, precisely],
  ];
  return figures.flatMap(([name, value, format]): Fact[] => (typeof value === "number" ? [[name, format(value)]] : []));
}
