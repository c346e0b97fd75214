// From a table's feature columns to inputs with a type.
import { AdgdError } from "../errors.ts";
import type { Column, IndexedFeatures, Table } from "../io/table.ts";
import { moveColumns } from "../linalg/sparse.ts";
import { quote } from "../wording.ts";
import type { Inputs } from "./inputs.ts";
import { ColumnReading } from "./variables.ts";

export function typedInputs(table: Table, columns: readonly Column[], pick: Int32Array, notes: string[]): Inputs {
  const variables = columns.map((column) => {
    const reading = new ColumnReading(table, column, pick);
    const variable = reading.read(reading.guessKind());
    notes.push(...reading.notes);
    return variable;
  });
  return { kind: "variables", variables, pick, tableRows: table.rows, header: table.columns.map(({ name }) => name) };
}

/** An ignored feature keeps its place and loses its entries, so its coefficient is 0. */
export function indexedInputs(
  table: Table,
  { matrix, firstIndex }: IndexedFeatures,
  ignore: readonly string[],
): Inputs {
  const ignored = new Set(
    ignore.map((name) => {
      const column = /^\d+$/.test(name) ? Number(name) - firstIndex : -1;
      if (column >= 0 && column < matrix.columns) return column;
      const range = `${firstIndex} to ${firstIndex + matrix.columns - 1}`;
      throw new AdgdError(`There is no feature ${quote(name)} to ignore in ${table.name}. The features are ${range}.`);
    }),
  );
  if (matrix.columns === 0) throw new AdgdError(`${table.name} has labels, but no features.`);
  const keep = (column: number): number => (ignored.has(column) ? -1 : column);
  return { kind: "matrix", firstIndex, matrix: ignored.size > 0 ? moveColumns(matrix, matrix.columns, keep) : matrix };
}
