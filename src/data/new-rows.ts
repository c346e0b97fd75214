import { AdgdError } from "../errors.ts";
import { matrixFromInput } from "./arrays.ts";
import type { FitInput } from "./dataset.ts";
import { asColumns, type Encoded, type Encoding, encode, type NamedEncoding } from "./encoding.ts";
import { selectInputs } from "./inputs.ts";
import { isGap, levelFinder, levelKey } from "./levels.ts";
import { isRecords, tableFromRecords } from "./records.ts";
import { allRows, type Column, cellError, nameFinder, spelledOut, type Table } from "./table.ts";
import { ColumnReading, type Variable } from "./variables.ts";
import { counted, quote, quoteList } from "./wording.ts";

/** The names that the columns of a table must have, if they stand in the order of training. */
function namesByPosition({ header, target, columns }: NamedEncoding, width: number): string[] | undefined {
  const used = columns.map(({ name }) => name);
  const layouts = [header, header.filter((name) => name !== target), used];
  if (target === undefined) layouts.push([...header, "(target)"]);
  return layouts.find((names) => names.length === width);
}

/** A file of text alone seems to have a header even if it has none. The model's levels tell. */
function headerIsRow(encoding: NamedEncoding, table: Table, names: string[]): boolean {
  const cellOf = new Map(names.map((name, index) => [name, table.columns[index].name]));
  return encoding.columns.every((column) => {
    const cell = cellOf.get(column.name) as string;
    return column.kind === "text" && (isGap(cell) || levelFinder(column.levels, levelKey)(cell) >= 0);
  });
}

function withHeaderAsRow(table: Table): Table {
  const columns = table.columns.map((column): Column => {
    const spelled = spelledOut(table, column);
    const codes = new Int32Array(table.rows + 1);
    codes.set(spelled.codes, 1);
    codes[0] = spelled.texts.length;
    return { name: column.name, texts: [...spelled.texts, column.name], codes };
  });
  const place = (row: number): string => (row === 0 ? `${table.name}, first row` : table.place(row - 1));
  return { ...table, columns, rows: table.rows + 1, place };
}

/** Gives the model's names to a table whose columns can only be matched by position. */
export function alignTable(encoding: Encoding, table: Table): Table {
  if (table.indexed || table.format === "records") return table;
  const named = asColumns(encoding);
  const find = nameFinder(table.columns);
  if (!table.headless && named.columns.some(({ name }) => find(name))) return table;
  const names = namesByPosition(named, table.columns.length);
  if (!names) {
    if (!table.headless) return table;
    const found = `${table.name} has no header and ${counted(table.columns.length, "column")}`;
    throw new AdgdError(`${found}, but the model was trained on ${named.header.length}: ${quoteList(named.header)}.`);
  }
  const lostRow = !table.headless && headerIsRow(named, table, names);
  if (!table.headless && !lostRow && encoding.kind === "columns") return table;
  const whole = lostRow ? withHeaderAsRow(table) : table;
  const columns = whole.columns.map((column, j) => (names[j] === "(target)" ? column : { ...column, name: names[j] }));
  return { ...whole, columns, notes: [...table.notes, "Matched the columns to the model's by their position."] };
}

function readVariables(encoding: Encoding, table: Table, pick: Int32Array, notes: string[]): Variable[] {
  const { columns } = asColumns(encoding);
  const find = nameFinder(table.columns);
  const absent = columns.filter(({ name }) => !find(name)).map(({ name }) => name);
  if (absent.length > 0) {
    const needed = `the ${absent.length > 1 ? "columns" : "column"} ${quoteList(absent)}`;
    throw new AdgdError(`The model needs ${needed}, which ${table.name} does not have.`);
  }
  return columns.map((wanted) => {
    const column = find(wanted.name) as Column;
    const reading = new ColumnReading(table, column, pick);
    const variable = { ...reading.read(wanted.kind, wanted.kind === "text" ? {} : wanted), name: wanted.name };
    notes.push(...reading.notes);
    if (variable.kind === "text" || wanted.missing || !variable.values.includes(Number.NaN)) return variable;
    const { values, at } = variable;
    const gaps = at ? at.filter((_, k) => Number.isNaN(values[k])) : pick.filter((row) => Number.isNaN(values[row]));
    if (gaps.length === 0) return variable;
    if (encoding.kind === "positions") {
      throw cellError(table, column, gaps[0], "the cell is empty, and this model has no value to fill a gap with.");
    }
    notes.push(`Filled ${counted(gaps.length, "gap")} in ${quote(wanted.name)} with its training mean.`);
    return variable;
  });
}

/** Encodes rows of an aligned table, reading each column as the model says, whatever it looks like. */
export function encodeTable(encoding: Encoding, table: Table, pick = allRows(table.rows)): Encoded {
  const notes = [...table.notes];
  const inputs = table.indexed
    ? selectInputs({ kind: "matrix", ...table.indexed }, pick)
    : ({
        kind: "variables",
        variables: readVariables(encoding, table, pick, notes),
        pick,
        tableRows: table.rows,
        header: [],
      } as const);
  const encoded = encode(encoding, inputs);
  return { matrix: encoded.matrix, notes: [...notes, ...encoded.notes] };
}

export function encodeInput(encoding: Encoding, X: FitInput): Encoded {
  if (isRecords(X)) return encodeTable(encoding, tableFromRecords(X));
  const matrix = matrixFromInput(X);
  return matrix.rows === 0 ? { matrix, notes: [] } : encode(encoding, { kind: "matrix", matrix });
}
