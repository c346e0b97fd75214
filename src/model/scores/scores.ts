import { alignTable } from "../../encode/align.ts";
import type { Dataset } from "../../encode/dataset.ts";
import { encode } from "../../encode/encoding.ts";
import { levelFinder } from "../../encode/levels.ts";
import { namedColumn } from "../../encode/roles.ts";
import { targetFromColumn } from "../../encode/target.ts";
import { AdgdError } from "../../errors.ts";
import { hasClasses, rowFunctions } from "../../families/distributions.ts";
import { classKey } from "../../io/spellings.ts";
import { type Column, nameFinder, type Table } from "../../io/table.ts";
import { quote, type Remarks } from "../../wording.ts";
import type { Observed } from "../deviance.ts";
import { computeMargins, type Margins } from "../margins.ts";
import type { Model } from "../model.ts";
import { alignedMargins, savedRole } from "../new-margins.ts";
import { type ClassScores, scoreClasses, scoreTrials } from "./classes.ts";
import { type QuantityScores, scoreQuantities } from "./quantities.ts";

/** Where there are weights, a row counts as often as its weight says, except in `rows`. */
export type Scores = (ClassScores | QuantityScores) & Remarks;

function score(model: Model, margins: Margins, rows: Observed, notes: string[], warnings: string[] = []): Scores {
  if (!hasClasses(model)) return { ...scoreQuantities(rowFunctions(model), margins[0], rows), notes, warnings };
  const scores = (model.trials === undefined ? scoreClasses : scoreTrials)(margins, rows);
  const noRanking = margins.length === 1 && !scores.roc ? ["There is no AUC, because only one class occurs."] : [];
  return { ...scores, notes: [...notes, ...noRanking], warnings };
}

/** Each row's position among the model's classes, which may be more than the data set has. */
function targetsFor(model: Model, { classes, labels, targets }: Dataset): Float64Array {
  if (labels.length === 0) return targets;
  const find = levelFinder(model.classes.map(String), classKey);
  const classOf = classes.map((label) => find(String(label)));
  const positions = targets.map((label) => classOf[label]);
  const unknown = positions.indexOf(-1);
  if (unknown < 0) return positions;
  throw new AdgdError(`The model does not know the class ${quote(String(classes[labels[unknown]]))}.`);
}

export function scoreDataset(model: Model, dataset: Dataset): Scores {
  const targets = targetsFor(model, dataset);
  const { matrix, notes } = encode(model.encoding, dataset.inputs);
  return score(model, computeMargins(model, matrix, dataset.offsets), { ...dataset, targets }, notes);
}

/** The column that is asked for, else the one that the model was trained on, else the last that is no feature. */
function findTarget(model: Model, table: Table, asked?: string): Column {
  const { encoding } = model;
  const purpose = `with the true ${hasClasses(model) ? "classes" : "values"}`;
  const find = nameFinder(table.columns);
  const fromLibsvm = table.indexed || (encoding.kind === "positions" && encoding.firstIndex !== undefined);
  const name = asked ?? (fromLibsvm ? undefined : encoding.target);
  if (name !== undefined) return namedColumn(table, name, purpose);
  const roles = (["offset", "exposure", "trials"] as const).flatMap((role) => savedRole(model, role, table) ?? []);
  const used = new Set([...(encoding.kind === "columns" ? encoding.header : []), ...roles].map(find));
  const last = table.columns.findLast((column) => !used.has(column));
  const allFeatures = !table.indexed && encoding.kind === "positions" && table.columns.length <= encoding.count;
  if (!last || allFeatures) throw new AdgdError(`${table.name} has no column ${purpose}.`);
  return last;
}

export function scoreTable(model: Model, source: Table, options: { target?: string } = {}): Scores {
  const table = alignTable(model.encoding, source);
  const column = findTarget(model, table, options.target);
  const { target, set, notes } = targetFromColumn(table, column, {
    ...model,
    trials: savedRole(model, "trials", table),
  });
  const { margins, offsets, notes: rowNotes, warnings } = alignedMargins(model, table, set.pick);
  return score(
    model,
    margins,
    { targets: target.targets, weights: target.trials, offsets },
    [...notes, ...rowNotes],
    warnings,
  );
}
