import { AdgdError } from "../errors.ts";
import { matrixFromInput } from "../io/arrays.ts";
import { isRecords, tableFromRecords } from "../io/records.ts";
import { allRows, type Column, cellError, nameFinder, type StoredNumbers, type Table } from "../io/table.ts";
import { counted, quote, quoteList } from "../wording.ts";
import type { FitInput } from "./dataset.ts";
import { asColumns, type Encoded, encode } from "./encoding.ts";
import { selectInputs } from "./inputs.ts";
import type { Encoding } from "./saved.ts";
import { ColumnReading, type Variable } from "./variables.ts";

function gapRows({ values, at, codes }: StoredNumbers, pick: Int32Array): number[] {
  const rows = at ?? pick;
  const gaps: number[] = [];
  for (let k = 0; k < rows.length; k++) {
    if (Number.isNaN(values[at ? k : codes ? codes[rows[k]] : rows[k]])) gaps.push(rows[k]);
  }
  return gaps;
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
    if (variable.kind === "text" || wanted.missing) return variable;
    const gaps = gapRows(variable, pick);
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
