import type { StoredMatrix, StoredSparse } from "../design.ts";
import type { CodedBlock } from "./design.ts";

/** Where the list has a row's entries: from starts[code] on, by their columns, or else at its `slots`. */
export interface Pairing {
  codes: Int32Array;
  starts: Int32Array;
  /** One for each value that the stretch stores. */
  slots?: Int32Array;
}

/** A block's values are not yet scaled. Rows whose earlier code is −1 are passed over. */
export interface Stretch {
  readonly first: number;
  readonly width: number;
  /** The row and the column of each stored value. There are none if any row may have a value in every column. */
  readonly entries?: () => { rows?: Int32Array; columns: Int32Array };
  /** Adds factors[i] times row i to its entries. */
  add(pairing: Pairing, factors: Float64Array, list: Float64Array): void;
  /** Adds to products[i] the product of row i with its entries. */
  dot(pairing: Pairing, list: Float64Array, products: Float64Array): void;
}

/** The position of a stored value's entry. */
const slotOf = ({ starts, slots }: Pairing, code: number, value: number, column: number): number =>
  slots ? slots[value] : starts[code] + column;

function addFactor(
  { codes: own, multipliers }: CodedBlock,
  pairing: Pairing,
  factors: Float64Array,
  list: Float64Array,
): void {
  const { codes } = pairing;
  for (let i = 0; i < codes.length; i++) {
    if ((codes[i] | own[i]) >= 0)
      list[slotOf(pairing, codes[i], i, own[i])] += multipliers ? factors[i] * multipliers[i] : factors[i];
  }
}

function dotFactor(
  { codes: own, multipliers }: CodedBlock,
  pairing: Pairing,
  list: Float64Array,
  products: Float64Array,
): void {
  const { codes } = pairing;
  for (let i = 0; i < codes.length; i++) {
    if ((codes[i] | own[i]) < 0) continue;
    const entry = list[slotOf(pairing, codes[i], i, own[i])];
    products[i] += multipliers ? entry * multipliers[i] : entry;
  }
}

/** A dense matrix is a table in which each row is its own code. */
interface Table {
  values: Float64Array;
  stride: number;
  width: number;
  codes?: Int32Array;
  multipliers?: Float64Array;
}

function addTable(
  { values, stride, width, codes: own, multipliers }: Table,
  { codes, starts }: Pairing,
  factors: Float64Array,
  list: Float64Array,
): void {
  for (let i = 0; i < codes.length; i++) {
    const from = (own ? own[i] : i) * stride;
    if ((codes[i] | from) < 0) continue;
    const to = starts[codes[i]];
    const factor = multipliers ? factors[i] * multipliers[i] : factors[i];
    for (let j = 0; j < width; j++) list[to + j] += factor * values[from + j];
  }
}

function dotTable(
  { values, stride, width, codes: own, multipliers }: Table,
  { codes, starts }: Pairing,
  list: Float64Array,
  products: Float64Array,
): void {
  for (let i = 0; i < codes.length; i++) {
    const from = (own ? own[i] : i) * stride;
    if ((codes[i] | from) < 0) continue;
    const at = starts[codes[i]];
    let sum = 0;
    for (let j = 0; j < width; j++) sum += list[at + j] * values[from + j];
    products[i] += multipliers ? sum * multipliers[i] : sum;
  }
}

const tableStretch = (table: Table, first: number): Stretch => ({
  first,
  width: table.width,
  add: (...given) => addTable(table, ...given),
  dot: (...given) => dotTable(table, ...given),
});

export function blockStretch(block: CodedBlock, first: number): Stretch {
  const { table, columns: width, codes, multipliers } = block;
  if (table) return tableStretch({ values: table, stride: width, width, codes, multipliers }, first);
  return {
    first,
    width,
    entries: () => ({ columns: codes }),
    add: (...given) => addFactor(block, ...given),
    dot: (...given) => dotFactor(block, ...given),
  };
}

function sparseStretch({ rowStart, columnIndex, values, columns: width }: StoredSparse, first: number): Stretch {
  const forEachValue = (pairing: Pairing, visit: (row: number, slot: number, value: number) => void): void => {
    const { codes } = pairing;
    for (let i = 0; i < codes.length; i++) {
      for (let e = rowStart[i]; codes[i] >= 0 && e < rowStart[i + 1]; e++)
        visit(i, slotOf(pairing, codes[i], e, columnIndex[e]), values[e]);
    }
  };
  return {
    first,
    width,
    entries() {
      const rows = new Int32Array(values.length);
      for (let i = 0; i + 1 < rowStart.length; i++) for (let e = rowStart[i]; e < rowStart[i + 1]; e++) rows[e] = i;
      return { rows, columns: Int32Array.from(columnIndex) };
    },
    add: (pairing, factors, list) =>
      forEachValue(pairing, (i, slot, value) => {
        list[slot] += factors[i] * value;
      }),
    dot: (pairing, list, products) =>
      forEachValue(pairing, (i, slot, value) => {
        products[i] += list[slot] * value;
      }),
  };
}

/**
 * `width` is 0 for the column that a backend holds only because it must hold one. Only blocks of codes read a stretch,
 * and beside those the matrix has its `values`.
 */
export function plainStretch(matrix: StoredMatrix, width: number, first: number): Stretch {
  if (matrix.kind === "sparse" && width > 0) return sparseStretch(matrix, first);
  return tableStretch(
    { values: matrix.values as Float64Array, stride: matrix.columns, width, codes: undefined, multipliers: undefined },
    first,
  );
}
