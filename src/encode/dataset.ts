import { AdgdError, OptionError } from "../errors.ts";
import { isList, type MatrixInput, matrixFromInput, withoutBigInts } from "../io/arrays.ts";
import { isRecords, type RecordsInput, tableFromRecords } from "../io/records.ts";
import { allRows, type Column, cellError, denseNumbers, nameFinder, noSuchColumn, type Table } from "../io/table.ts";
import { counted, describe, quote, quoteList } from "../wording.ts";
import { gather, type Inputs, selectInputs } from "./inputs.ts";
import { checkTwoClasses, type Label, labelsFromArray, labelsFromColumn } from "./labels.ts";
import { indexedInputs, typedInputs } from "./table-inputs.ts";
import { ColumnReading } from "./variables.ts";

export type { Inputs } from "./inputs.ts";
export type FitInput = MatrixInput | RecordsInput;
export type LabelInput = ArrayLike<Label> | BigInt64Array;

/** Rows with their classes, before anything has been learned from them. */
export interface Dataset {
  readonly inputs: Inputs;
  readonly rows: number;
  readonly target?: string;
  readonly classes: Label[];
  /** Each row's position in `classes`. */
  readonly labels: Int32Array;
  readonly weights?: Float64Array;
  readonly notes: string[];
}

export interface DatasetOptions {
  /** The last column by default. */
  target?: string;
  ignore?: readonly string[];
  /** The column of row weights. */
  weights?: string;
}

const WEIGHT_RULE = "A weight must be a finite number that is not negative.";
const isWeight = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;

function weightsFromColumn(table: Table, column: Column, pick: Int32Array): Float64Array {
  const stored = new ColumnReading(table, column, pick).asNumbers();
  const weights = gather(denseNumbers(stored, table.rows), pick, new Float64Array(pick.length));
  const bad = weights.findIndex((weight) => !isWeight(weight));
  if (bad < 0) return weights;
  const found = Number.isNaN(weights[bad]) ? "missing" : weights[bad];
  throw cellError(table, column, pick[bad], `the weight is ${found}. ${WEIGHT_RULE}`);
}

interface Roles {
  target: Column;
  weights?: Column;
  features: Column[];
  notes: string[];
}

function assignRoles(table: Table, options: DatasetOptions): Roles {
  const find = nameFinder(table.columns);
  const named = (name: string, purpose: string): Column => {
    const column = find(name);
    if (!column) throw noSuchColumn(table, name, purpose);
    return column;
  };
  const weights = options.weights === undefined ? undefined : named(options.weights, "for the weights");
  const ignored = new Set(table.indexed ? [] : options.ignore?.map((name) => named(name, "to ignore")));
  const free = table.columns.filter((column) => column !== weights && !ignored.has(column));
  const targetName = options.target ?? table.defaults?.target;
  const target = targetName === undefined ? free.at(-1) : named(targetName, "for the target");
  if (!target) throw new OptionError(`No column of ${table.name} is left to be the target.`);
  if (!free.includes(target)) {
    throw new OptionError(
      `The target ${quote(target.name)} cannot also be ${target === weights ? "the weights" : "ignored"}.`,
    );
  }
  const marked = new Set(table.defaults?.ignore.map(find));
  const unused = free.filter((column) => column !== target && marked.has(column)).map(({ name }) => name);
  const notes = unused.length > 0 ? [`Left out ${quoteList(unused)}, as the data set's description asks.`] : [];
  if (table.headless)
    notes.push(`Found no header, so the columns are ${quoteList(table.columns.map(({ name }) => name))}.`);
  const features = free.filter((column) => column !== target && !marked.has(column));
  if (features.length === 0 && !table.indexed) {
    const advice = table.columns.length === 1 ? " Separate columns by commas, semicolons or tabs." : "";
    throw new AdgdError(`${table.name} has no column to learn from besides the target ${quote(target.name)}.${advice}`);
  }
  return { target, weights, features, notes };
}

export function toDataset(table: Table, options: DatasetOptions = {}): Dataset {
  const roles = assignRoles(table, options);
  const { classes, labels, pick, notes: labelNotes } = labelsFromColumn(table, roles.target);
  const notes = [...table.notes, ...roles.notes, ...labelNotes];
  const weights = roles.weights && weightsFromColumn(table, roles.weights, pick);
  const inputs = table.indexed
    ? selectInputs(indexedInputs(table, table.indexed, options.ignore ?? []), pick)
    : typedInputs(table, roles.features, pick, notes);
  checkTwoClasses({ classes, labels }, weights, `The target ${quote(roles.target.name)}`);
  return { inputs, rows: pick.length, target: roles.target.name, classes, labels, weights, notes };
}

function checkLength(list: unknown, name: string, rows: number): void {
  if (!isList(list))
    throw new AdgdError(`${name} is ${describe(list)}. It must be an array with an entry for each row.`);
  if (list.length !== rows) throw new AdgdError(`X has ${counted(rows, "row")}, but ${name} has ${list.length}.`);
}

function weightsFromArray(weights: ArrayLike<number>, rows: number): Float64Array {
  checkLength(weights, "weights", rows);
  const list = withoutBigInts(weights);
  for (let row = 0; row < rows; row++) {
    if (!isWeight(list[row])) throw new AdgdError(`The weight at row ${row} is ${describe(list[row])}. ${WEIGHT_RULE}`);
  }
  return new Float64Array(list);
}

export function datasetFromArrays(X: FitInput, y: LabelInput, rowWeights?: ArrayLike<number>): Dataset {
  const notes: string[] = [];
  const source = isRecords(X) ? tableFromRecords(X) : matrixFromInput(X);
  const { rows } = source;
  if (rows === 0) throw new AdgdError("X has no rows.");
  if (("kind" in source ? source.columns : source.columns.length) === 0) throw new AdgdError("X has no columns.");
  checkLength(y, "y", rows);
  const labelled = labelsFromArray(withoutBigInts<unknown>(y));
  const weights = rowWeights === undefined ? undefined : weightsFromArray(rowWeights, rows);
  const inputs: Inputs =
    "kind" in source ? { kind: "matrix", matrix: source } : typedInputs(source, source.columns, allRows(rows), notes);
  checkTwoClasses(labelled, weights, "y");
  return { inputs, rows, ...labelled, weights, notes };
}

/** The given rows, each at most once, with the same classes. */
export function selectRows(dataset: Dataset, rows: Int32Array): Dataset {
  return {
    ...dataset,
    inputs: selectInputs(dataset.inputs, rows),
    rows: rows.length,
    labels: gather(dataset.labels, rows, new Int32Array(rows.length)),
    weights: dataset.weights && gather(dataset.weights, rows, new Float64Array(rows.length)),
  };
}
