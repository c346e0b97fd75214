import { alignTable } from "../../encode/align.ts";
import type { Dataset } from "../../encode/dataset.ts";
import { encode } from "../../encode/encoding.ts";
import { labelsAmong } from "../../encode/labels.ts";
import { levelFinder } from "../../encode/levels.ts";
import { encodeTable } from "../../encode/new-rows.ts";
import { AdgdError } from "../../errors.ts";
import { classKey } from "../../io/spellings.ts";
import { type Column, nameFinder, noSuchColumn, type Table } from "../../io/table.ts";
import type { Matrix } from "../../linalg/matrix.ts";
import { quote } from "../../wording.ts";
import { computeMargins, likeliestClass } from "../margins.ts";
import type { Model } from "../model.ts";
import { meanLogLoss } from "./held-out.ts";
import { type Roc, rocAndArea } from "./roc.ts";

/** Where there are weights, a row counts as often as its weight says, except in `rows`. */
export interface Scores {
  rows: number;
  accuracy: number;
  logLoss: number;
  /** confusion[actual][predicted], in the order of the model's classes. */
  confusion: number[][];
  /** For two classes, when both occur. */
  auc?: number;
  roc?: Roc;
  notes: string[];
}

function score(model: Model, matrix: Matrix, labels: Int32Array, notes: string[], weights?: Float64Array): Scores {
  const margins = computeMargins(model, matrix);
  const confusion = model.classes.map(() => model.classes.map(() => 0));
  let total = 0;
  let correct = 0;
  for (let row = 0; row < labels.length; row++) {
    const weight = weights ? weights[row] : 1;
    const predicted = likeliestClass(margins, row);
    confusion[labels[row]][predicted] += weight;
    total += weight;
    if (predicted === labels[row]) correct += weight;
  }
  const ranking = margins.length === 1 ? rocAndArea(margins[0], labels, weights) : undefined;
  const noRanking = margins.length === 1 && !ranking ? ["There is no AUC, because only one class occurs."] : [];
  const logLoss = meanLogLoss(margins, labels, weights);
  return {
    rows: labels.length,
    accuracy: correct / total,
    logLoss,
    confusion,
    ...ranking,
    notes: [...notes, ...noRanking],
  };
}

export function scoreDataset(model: Model, dataset: Dataset): Scores {
  const find = levelFinder(model.classes.map(String), classKey);
  const classOf = dataset.classes.map((label) => find(String(label)));
  const labels = dataset.labels.map((label) => classOf[label]);
  const unknown = labels.indexOf(-1);
  if (unknown >= 0) {
    throw new AdgdError(
      `The model does not know the class ${quote(String(dataset.classes[dataset.labels[unknown]]))}.`,
    );
  }
  const { matrix, notes } = encode(model.encoding, dataset.inputs);
  return score(model, matrix, labels, notes, dataset.weights);
}

/** The column that is asked for, else the one that the model was trained on, else the last that is no feature. */
function findTarget({ encoding }: Model, table: Table, asked?: string): Column {
  const find = nameFinder(table.columns);
  const fromLibsvm = table.indexed || (encoding.kind === "positions" && encoding.firstIndex !== undefined);
  const name = asked ?? (fromLibsvm ? undefined : encoding.target);
  if (name !== undefined) {
    const column = find(name);
    if (!column) throw noSuchColumn(table, name, "with the true classes");
    return column;
  }
  const used = new Set((encoding.kind === "columns" ? encoding.header : []).map(find));
  const last = table.columns.findLast((column) => !used.has(column));
  const allFeatures = !table.indexed && encoding.kind === "positions" && table.columns.length <= encoding.count;
  if (!last || allFeatures) throw new AdgdError(`${table.name} has no column with the true classes.`);
  return last;
}

export function scoreTable(model: Model, source: Table, options: { target?: string } = {}): Scores {
  const table = alignTable(model.encoding, source);
  const labelled = labelsAmong(model.classes, table, findTarget(model, table, options.target));
  const { matrix, notes } = encodeTable(model.encoding, table, labelled.pick);
  return score(model, matrix, labelled.labels, [...labelled.notes, ...notes]);
}
