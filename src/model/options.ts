import { checkBackend } from "../backends/backend.ts";
import {
  checkByColumn,
  checkChoice,
  checkFunction,
  checkKeys,
  checkNumber,
  NOT_NEGATIVE,
  POSITIVE,
  wholeFrom,
} from "../check.ts";
import { checkRuleOptions, checkRunOptions, RUN_OPTIONS } from "../descent/options.ts";
import type { ColumnOptions } from "../encode/dataset.ts";
import type { RoleOptions } from "../encode/roles.ts";
import { checkTypes } from "../encode/table-inputs.ts";
import { OptionError } from "../errors.ts";
import { chooseFamily, hasClasses } from "../families/distributions.ts";
import { statedIn } from "../io/stated.ts";
import { PROXIMAL_METHOD, type SolveSettings } from "../solver/solver.ts";
import type { FitOptions, PathOptions } from "./types.ts";

const PATH_OPTIONS = [
  ...["l1Ratio", "weights", "classWeight", "intercept", "standardize", "method", "backend", "device"],
  ...["family", "power", "offset", "exposure", "trials", "unpenalized"],
  ...["target", "ignore", "types", "decimal", "na", "header", "missing", "baselines", "positive"],
  ...["lambdas", "onProgress", ...RUN_OPTIONS],
];
const STRENGTH_OPTIONS = ["lambda", "C", "cv"] as const;
const CV_OPTIONS = ["cvRule", "lambdas"] as const;
const MAX_PATH_LENGTH = 1000;

function checkFamilyOptions(options: PathOptions & RoleOptions): void {
  const choice = chooseFamily(options);
  if (hasClasses(choice)) return;
  const stray = options.trials !== undefined ? "Trials" : options.classWeight !== undefined && "Class weights";
  if (stray) throw new OptionError(`${stray} apply only to the family binomial, not to ${choice.family}.`);
}

function checkUnpenalized({ unpenalized = [] }: PathOptions): void {
  if (Array.isArray(unpenalized) && unpenalized.every((name) => typeof name === "string" || Number.isInteger(name)))
    return;
  throw new OptionError("unpenalized must be an array of the names or positions of columns.");
}

function checkMeaning(options: PathOptions & RoleOptions & ColumnOptions): void {
  const { types, baselines, positive, target = "", ignore = [] } = options;
  if (typeof target !== "string") throw new OptionError("target must be the name of a column.");
  if (!Array.isArray(ignore) || ignore.some((name) => typeof name !== "string")) {
    throw new OptionError("ignore must be an array of the names of columns.");
  }
  statedIn(options);
  checkChoice("way with gaps", options.missing, ["fill", "drop"]);
  checkTypes(types);
  checkByColumn("baselines", baselines);
  if (positive !== undefined && (!hasClasses(chooseFamily(options)) || options.trials !== undefined)) {
    throw new OptionError("--positive applies only to a target of two classes.");
  }
}

function checkFirthOptions(options: FitOptions): void {
  checkChoice("value of firth", options.firth, [true, false]);
  if (!options.firth) return;
  if (!hasClasses(chooseFamily(options))) throw new OptionError("--firth applies only to the family binomial.");
  if (options.lambda || options.C || options.cv)
    throw new OptionError("--firth takes the place of a penalty, so it goes with no --lambda, --C or --cv.");
}

export function checkPathOptions(options: PathOptions, known: readonly string[] = PATH_OPTIONS): void {
  const { l1Ratio, method, lambdas } = options;
  checkKeys(options, known);
  checkFamilyOptions(options);
  checkUnpenalized(options);
  checkMeaning(options);
  checkRunOptions(options);
  checkRuleOptions(options);
  checkNumber("The L1 ratio", l1Ratio, { text: "in [0, 1]", holds: (value) => value >= 0 && value <= 1 });
  checkChoice("class weight", options.classWeight, ["balanced"]);
  checkBackend(options.backend);
  checkChoice("value of intercept", options.intercept, [true, false]);
  checkChoice("value of standardize", options.standardize, [true, false]);
  checkFunction("onProgress", options.onProgress);

  const isList = typeof lambdas === "object" && lambdas !== null;
  checkNumber("The number of lambdas", isList ? lambdas.length : lambdas, {
    text: `a whole number from 1 to ${MAX_PATH_LENGTH}`,
    holds: (count) => wholeFrom(1).holds(count) && count <= MAX_PATH_LENGTH,
  });
  if (isList) for (const lambda of lambdas) checkNumber("Each lambda on a path", lambda ?? null, POSITIVE);

  if (l1Ratio && method && method !== PROXIMAL_METHOD) {
    throw new OptionError(
      `The method ${method} has no proximal form, which an L1 penalty needs. Use ${PROXIMAL_METHOD}.`,
    );
  }
}

export function checkFitOptions(options: FitOptions & { onScores?: unknown }): void {
  checkPathOptions(options, [
    ...new Set([...STRENGTH_OPTIONS, ...CV_OPTIONS, ...PATH_OPTIONS, "robust", "cluster", "firth"]),
    ...["holdout", "seed", "onScores"],
  ]);
  checkChoice("value of robust", options.robust, [true, false]);
  checkFirthOptions(options);
  checkNumber("lambda", options.lambda, NOT_NEGATIVE);
  checkNumber("C", options.C, POSITIVE);
  checkNumber("The number of folds", options.cv, wholeFrom(2));
  checkNumber("holdout", options.holdout, {
    text: "a share between 0 and 1, such as 0.2",
    holds: (value) => value > 0 && value < 1,
  });
  checkFunction("onScores", options.onScores);
  checkNumber("The seed", options.seed, wholeFrom(0));
  checkChoice("cross-validation rule", options.cvRule, ["min", "1se"]);

  const given = STRENGTH_OPTIONS.filter((name) => options[name] !== undefined);
  if (given.length > 1) throw new OptionError(`${given.join(" and ")} each set the penalty's strength. Give only one.`);
  const stray = CV_OPTIONS.find((name) => options[name] !== undefined);
  if (stray && options.cv === undefined)
    throw new OptionError(`${stray} applies only to cross-validation. Give cv too.`);
  if (options.seed !== undefined && options.cv === undefined && options.holdout === undefined)
    throw new OptionError("seed applies only to cross-validation and to held-out rows. Give cv or holdout too.");
}

export function solveSettings(options: PathOptions): SolveSettings {
  const { l1Ratio = 0, tol = 1e-8, maxIter = 10_000, signal, onStep } = options;
  return {
    l1Ratio,
    method: options.method ?? (l1Ratio > 0 ? PROXIMAL_METHOD : "banked"),
    tol,
    maxIter,
    signal,
    onStep,
  };
}
