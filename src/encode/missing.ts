// Rows with missing values, for fits that leave them out.
import { refusal } from "../errors.ts";
import { countCodes } from "../io/table.ts";
import { gather, positionsWhere } from "../linalg/vector.ts";
import { counted, quoteList } from "../wording.ts";
import { type Inputs, positionsInPick, type VariableInputs } from "./inputs.ts";
import { learnColumns } from "./learn-columns.ts";
import { isMissingIn } from "./levels.ts";
import type { Variable } from "./variables.ts";

/**
 * The table's rows in which a variable is missing. A sparse variable gives them all, and any other gives those among
 * `pick`.
 */
export function missingRows(variable: Variable, pick: Int32Array): Int32Array {
  // An empty text is one with no words.
  if (variable.kind === "words") return new Int32Array(0);
  if (variable.kind === "text") {
    const isMissing = variable.texts.map((text) => isMissingIn(text, variable.literal));
    const { codes } = variable;
    const counts = countCodes(variable, pick);
    if (!isMissing.some((missing, code) => missing && counts[code] > 0)) return new Int32Array(0);
    return gather(
      pick,
      positionsWhere(pick.length, (i) => isMissing[codes[pick[i]]]),
    );
  }
  const { values, at, codes } = variable;
  if (at) return at.filter((_, k) => Number.isNaN(values[k]));
  if (!values.includes(Number.NaN)) return new Int32Array(0);
  const rows: number[] = [];
  for (let i = 0; i < pick.length; i++) if (Number.isNaN(values[codes ? codes[pick[i]] : pick[i]])) rows.push(pick[i]);
  return Int32Array.from(rows);
}

export interface MissingValues {
  name: string;
  /** Positions among the rows in use. */
  rows: Int32Array;
}

/** The missing values of each column that has any, among all columns or among the `named` ones. */
export function missingAmong(inputs: VariableInputs, named?: ReadonlySet<string>): MissingValues[] {
  const positions = positionsInPick(inputs);
  const inUse = (rows: Int32Array): Int32Array => rows.map((row) => positions[row]).filter((i) => i >= 0);
  return inputs.variables
    .filter(({ name }) => named?.has(name) ?? true)
    .map((variable) => ({ name: variable.name, rows: inUse(missingRows(variable, inputs.pick)) }))
    .filter(({ rows }) => rows.length > 0);
}

/** The missing values of the columns that a model would use. */
export function missingByColumn(inputs: Inputs): MissingValues[] {
  if (inputs.kind === "matrix") return [];
  const found = missingAmong(inputs);
  const used = new Set(found.length > 0 ? learnColumns(inputs).columns.map(({ name }) => name) : []);
  return found.filter(({ name }) => used.has(name));
}

/** 1 at each of `count` positions that has any of these missing values. */
export function incompleteRows(missing: MissingValues[], count: number): Uint8Array {
  const incomplete = new Uint8Array(count);
  for (const { rows } of missing) for (const row of rows) incomplete[row] = 1;
  return incomplete;
}

export const leftOutAsMissing = (rows: number, columns: string[]): string =>
  `Left out ${counted(rows, "row")} with a missing value in ${quoteList(columns)}`;

/**
 * The positions, out of `count`, that have none of these missing values, and a description of the others for a note.
 */
export function completeRows(missing: MissingValues[], count: number): { rows: Int32Array; leftOut: string } {
  const incomplete = incompleteRows(missing, count);
  const rows = positionsWhere(count, (row) => !incomplete[row]);
  const columns = missing.map(({ name }) => name);
  if (rows.length === 0) {
    throw refusal(
      "no-rows",
      `Every row has a missing value, in ${quoteList(columns)}. Give { missing: "fill" }, or use fewer columns.`,
    );
  }
  return { rows, leftOut: leftOutAsMissing(count - rows.length, columns) };
}
