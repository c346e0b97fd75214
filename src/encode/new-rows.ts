import { AdgdError } from "../errors.ts";
import { type MatrixInput, matrixFromInput } from "../io/arrays.ts";
import type { Hints } from "../io/readers/source.ts";
import { withStated } from "../io/stated.ts";
import { allRows, type Column, cellError, nameFinder, type Table } from "../io/table.ts";
import { counted, quote, quoteList, type Remarks } from "../wording.ts";
import { asColumns, type Encoded, encode } from "./encoding.ts";
import { gapRows } from "./gaps.ts";
import { type Inputs, selectInputs } from "./inputs.ts";
import { Cells } from "./kinds/cells.ts";
import { kindStoredAs, readAs } from "./kinds/index.ts";
import type { Encoding } from "./saved.ts";
import type { Variable } from "./variables.ts";

function readVariables(encoding: Encoding, table: Table, pick: Int32Array, { notes, warnings }: Remarks): Variable[] {
  const { columns, rules } = asColumns(encoding);
  const find = nameFinder(table.columns);
  const absent = columns.filter(({ name }) => !find(name)).map(({ name }) => name);
  if (absent.length > 0) {
    const needed = `the ${absent.length > 1 ? "columns" : "column"} ${quoteList(absent)}`;
    throw new AdgdError(`The model needs ${needed}, which ${table.name} does not have.`);
  }
  return columns.map((wanted) => {
    const column = find(wanted.name) as Column;
    const cells = new Cells(table, column, pick);
    const known = wanted.kind === "text" ? undefined : { ...wanted, isVersion1: !rules };
    const variable = { ...readAs(kindStoredAs(wanted.kind), cells, known), name: wanted.name };
    notes.push(...cells.notes);
    warnings.push(...cells.warnings);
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
export function encodeTable(encoding: Encoding, table: Table, pick = allRows(table.rows)): Encoded & Remarks {
  const remarks = { notes: [...table.notes], warnings: [...(table.warnings ?? [])] };
  const inputs: Inputs = table.indexed
    ? selectInputs({ kind: "matrix", ...table.indexed }, pick)
    : { kind: "variables", variables: readVariables(encoding, table, pick, remarks), pick, table, header: [] };
  const { matrix, notes } = encode(encoding, inputs);
  return { matrix, notes: [...remarks.notes, ...notes], warnings: remarks.warnings };
}

/** What the user stated of the training file holds for new rows too. */
export const asInTraining = (encoding: Encoding, table: Table): Table =>
  encoding.kind === "columns" && encoding.stated ? withStated(table, encoding.stated) : table;

/** What a reader of new rows must be told. A header that was stated is found by its names. */
export function readingHints(encoding: Encoding): Hints {
  if (encoding.kind !== "columns" || !encoding.rules) return {};
  const { header, ...stated } = encoding.stated ?? {};
  const textColumns = encoding.columns.filter(({ kind }) => kind === "text").map(({ name }) => name);
  return { ...stated, header: header === false ? false : undefined, textColumns };
}

export function encodeMatrixInput(encoding: Encoding, X: MatrixInput): Encoded {
  const matrix = matrixFromInput(X);
  return matrix.rows === 0 ? { matrix, notes: [] } : encode(encoding, { kind: "matrix", matrix });
}
