// The columns of a data set, as the checks on a fit look at them: a few rows of all, or all rows of a few.
import type { Inputs } from "../../encode/inputs.ts";
import { selectInputs } from "../../encode/inputs.ts";
import { isGapIn } from "../../encode/levels.ts";
import type { Encoding } from "../../encode/saved.ts";
import type { Variable } from "../../encode/variables.ts";
import { positionName } from "../../io/table.ts";
import { type DenseMatrix, forEachBlock } from "../../linalg/matrix.ts";

export interface CheckedColumn {
  name: string;
  kind: Variable["kind"];
  /** Its position among the variables, or in the matrix. */
  index: number;
}

export interface Columns {
  all: CheckedColumn[];
  /** For each column its values in these rows: NaN for a gap, and a code for a text. */
  read(columns: CheckedColumn[], rows: Int32Array): Float64Array[];
  place(row: number): string;
}

/** `count` rows at even distances, or all of them. */
export function spreadRows(rows: number, count: number): Int32Array {
  const length = Math.min(rows, count);
  return Int32Array.from({ length }, (_, k) => Math.floor((k * rows) / length));
}

function readVariable(variable: Variable, pick: Int32Array, rows: Int32Array, out: Float64Array): void {
  const { codes } = variable;
  for (let i = 0; i < rows.length; i++) {
    const at = codes ? codes[pick[rows[i]]] : pick[rows[i]];
    if (variable.kind !== "text") out[i] = variable.values[at];
    else out[i] = isGapIn(variable.texts[at], variable.literal) ? Number.NaN : at;
  }
}

/** Sparse columns are left out: they are many, and mostly counts or indicators. */
export function columnsOf(inputs: Inputs, encoding: Encoding): Columns {
  const room = (columns: CheckedColumn[], { length }: Int32Array): Float64Array[] => {
    const whole = new Float64Array(columns.length * length);
    return columns.map((_, k) => whole.subarray(k * length, (k + 1) * length));
  };
  if (inputs.kind === "variables") {
    const { variables, pick, table } = inputs;
    const used = new Set(encoding.kind === "columns" ? encoding.columns.map(({ name }) => name) : []);
    const isDense = (variable: Variable): boolean => variable.kind === "text" || !variable.at;
    return {
      all: variables
        .map(({ name, kind }, index) => ({ name, kind, index }))
        .filter(({ name, index }) => used.has(name) && isDense(variables[index])),
      read(columns, rows) {
        const out = room(columns, rows);
        for (const [k, { index }] of columns.entries()) readVariable(variables[index], pick, rows, out[k]);
        return out;
      },
      place: (row) => table.place(pick[row]),
    };
  }
  const length = inputs.matrix.kind === "dense" ? inputs.matrix.columns : 0;
  return {
    all: Array.from({ length }, (_, index) => ({ name: positionName(index), kind: "number", index })),
    read(columns, rows) {
      const out = room(columns, rows);
      if (columns.length === 0) return out;
      const { matrix } = selectInputs(inputs, rows) as { matrix: DenseMatrix };
      forEachBlock(matrix, (block, first, count) => {
        for (let k = 0; k < columns.length; k++) {
          for (let i = 0; i < count; i++) out[k][first + i] = block[i * length + columns[k].index];
        }
      });
      return out;
    },
    place: (row) => `X at row ${inputs.pick?.[row] ?? row}`,
  };
}
