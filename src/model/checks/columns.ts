// The columns of a data set, as the checks on a fit look at them: a few rows of all, or all rows of a few.
import { featureNames } from "../../encode/encoding.ts";
import type { Inputs } from "../../encode/inputs.ts";
import { isGapIn } from "../../encode/levels.ts";
import type { Encoding } from "../../encode/saved.ts";
import type { Variable } from "../../encode/variables.ts";
import type { DenseMatrix } from "../../linalg/matrix.ts";

export interface CheckedColumn {
  name: string;
  kind: Variable["kind"];
  /** Its position among the variables, or in the matrix. */
  index: number;
}

export interface Columns {
  all: CheckedColumn[];
  /** The values in these rows, row after row: NaN for a gap, and a code for a text. */
  read(columns: CheckedColumn[], rows: Int32Array): Float64Array;
  place(row: number): string;
}

/** The columns whose values in these rows pass a test. */
export function passing(
  columns: Columns,
  suspects: CheckedColumn[],
  rows: Int32Array,
  test: (values: Float64Array, column: CheckedColumn) => boolean,
): CheckedColumn[] {
  const whole = columns.read(suspects, rows);
  // There may be tens of thousands of columns, and copying a few values is quicker than making a view of them.
  const values = new Float64Array(rows.length);
  return suspects.filter((column, k) => {
    for (let i = 0; i < values.length; i++) values[i] = whole[i * suspects.length + k];
    return test(values, column);
  });
}

/** `count` rows at even distances, or all of them. */
export function spreadRows(rows: number, count: number): Int32Array {
  const length = Math.min(rows, count);
  const spread = new Int32Array(length);
  for (let k = 0; k < length; k++) spread[k] = Math.floor((k * rows) / length);
  return spread;
}

function readVariable(variable: Variable, pick: Int32Array, rows: Int32Array, out: Float64Array, stride: number): void {
  if (variable.kind === "words") return;
  const { codes } = variable;
  for (let i = 0; i < rows.length; i++) {
    const at = codes ? codes[pick[rows[i]]] : pick[rows[i]];
    if (variable.kind !== "text") out[i * stride] = variable.values[at];
    else out[i * stride] = isGapIn(variable.texts[at], variable.literal) ? Number.NaN : at;
  }
}

function readMatrix(matrix: DenseMatrix, columns: CheckedColumn[], rows: Int32Array): Float64Array {
  const out = new Float64Array(columns.length * rows.length);
  const places = new Int32Array(columns.map(({ index }) => index));
  const source = matrix.values ?? new Float64Array(matrix.columns);
  for (let i = 0; i < rows.length; i++) {
    if (!matrix.values) matrix.readRows(rows[i], 1, source);
    const start = matrix.values ? rows[i] * matrix.columns : 0;
    for (let k = 0; k < places.length; k++) out[i * places.length + k] = source[start + places[k]];
  }
  return out;
}

/** Sparse columns are left out: they are many, and mostly counts or indicators. */
export function columnsOf(inputs: Inputs, encoding: Encoding): Columns {
  if (inputs.kind === "variables") {
    const { variables, pick, table } = inputs;
    const used = new Set(encoding.kind === "columns" ? encoding.columns.map(({ name }) => name) : []);
    const isDense = (variable: Variable): boolean =>
      variable.kind === "text" || (variable.kind !== "words" && !variable.at);
    return {
      all: variables
        .map(({ name, kind }, index) => ({ name, kind, index }))
        .filter(({ name, index }) => used.has(name) && isDense(variables[index])),
      read(columns, rows) {
        const out = new Float64Array(columns.length * rows.length);
        for (const [k, { index }] of columns.entries())
          readVariable(variables[index], pick, rows, out.subarray(k), columns.length);
        return out;
      },
      place: (row) => table.place(pick[row]),
    };
  }
  const { matrix } = inputs;
  return {
    all: matrix.kind === "dense" ? featureNames(encoding).map((name, index) => ({ name, kind: "number", index })) : [],
    read: (columns, rows) => (matrix.kind === "dense" ? readMatrix(matrix, columns, rows) : new Float64Array(0)),
    place: (row) => `X at row ${inputs.pick?.[row] ?? row}`,
  };
}
