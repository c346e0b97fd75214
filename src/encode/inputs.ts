import type { Table } from "../io/table.ts";
import { type Matrix, pickRows } from "../linalg/matrix.ts";
import { placesAmong, selectSparseRows } from "../linalg/sparse.ts";
import { gather } from "../linalg/vector.ts";
import type { Surveys, Variable } from "./variables.ts";

/** Features that are known by their position. */
export interface MatrixInputs {
  readonly kind: "matrix";
  readonly matrix: Matrix;
  /** For LIBSVM: the index in the file of column 0. */
  readonly firstIndex?: 0 | 1;
  /** The caller's rows that these are, if not all of them. */
  readonly pick?: Int32Array;
}

/** Named columns. Choosing rows copies none of them. */
export interface VariableInputs {
  readonly kind: "variables";
  readonly variables: readonly Variable[];
  /** The table's rows that are in use, each at most once. */
  readonly pick: Int32Array;
  readonly table: Pick<Table, "rows" | "place" | "stated">;
  /** The variables whose kind the user has stated. They are used even if they seem to identify rows. */
  readonly typed?: ReadonlySet<string>;
  /** The variables that make the groups of a random or absorbed effect. They may have more levels than a factor may. */
  readonly grouping?: ReadonlySet<string>;
  /** The names of all the table's columns, used or not. */
  readonly header: readonly string[];
  /** Summaries of all the rows, if these are only a sample of them. */
  readonly surveys?: Surveys;
}

export type Inputs = MatrixInputs | VariableInputs;

export function selectInputs(inputs: Inputs, rows: Int32Array): Inputs {
  if (inputs.kind === "variables") return { ...inputs, pick: gather(inputs.pick, rows) };
  const { matrix } = inputs;
  if (rows.length === matrix.rows && rows.every((row, i) => row === i)) return inputs;
  return {
    ...inputs,
    pick: inputs.pick ? gather(inputs.pick, rows) : rows,
    matrix: matrix.kind === "dense" ? pickRows(matrix, rows) : selectSparseRows(matrix, rows),
  };
}

/** Whether the rows in use are all of the table's, in their order. */
export function usesAllRows({ pick, table }: VariableInputs): boolean {
  if (pick.length !== table.rows) return false;
  for (let i = 0; i < pick.length; i++) if (pick[i] !== i) return false;
  return true;
}

/** For each row of the table, its position in `pick`, or −1. */
export function positionsInPick(inputs: VariableInputs): Int32Array {
  return usesAllRows(inputs) ? inputs.pick : placesAmong(inputs.pick, inputs.table.rows);
}
