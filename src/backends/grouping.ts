// The levels of a one-hot column never share a row, so their block of a Gram matrix is diagonal.
import { placesAmong } from "../linalg/sparse.ts";
import { sum } from "../linalg/vector.ts";
import type { StoredSparse } from "./stored-matrix.ts";

/** A sparse matrix's columns, parted into levels, of which no row has two, and the rest. */
export interface Grouping {
  levels: Int32Array;
  rest: Int32Array;
  /** For each column: its place in `rest`, or −1 for a level. */
  place: Int32Array;
  /** The rows of each level in turn. */
  rows: Int32Array;
  rowsStart: Int32Array;
  /** About how many of the rest a level shares a row with. */
  crossLength: number;
}

/** Levels that `crossLength` is estimated from. */
const LEVELS_SAMPLED = 64;
const FETCHED_ROWS = 64;

/**
 * Each row keeps only the rarest of its columns that are still candidates, so the column with most levels wins. There is
 * no grouping if that leaves more than `mostRest` others.
 */
export function findGroup(matrix: StoredSparse, mostRest: number, countsOf: () => Int32Array): Grouping | undefined {
  const { rows, columns, rowStart, columnIndex } = matrix;
  if (leastRest(matrix, mostRest) > mostRest) return undefined;
  const counts = countsOf();
  const isRest = new Uint8Array(columns);
  const rarestOf = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    let rarest = -1;
    for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
      const j = columnIndex[e];
      if (isRest[j]) continue;
      const isRarer = rarest < 0 || counts[j] < counts[rarest];
      if (rarest >= 0) isRest[isRarer ? rarest : j] = 1;
      if (isRarer) rarest = j;
    }
    rarestOf[i] = rarest;
  }

  const all = Int32Array.from(isRest.keys());
  const levels = all.filter((j) => !isRest[j]);
  const rest = all.filter((j) => isRest[j]);
  if (levels.length === 0 || rest.length > mostRest) return undefined;
  const place = placesAmong(rest, columns);

  const rowsStart = new Int32Array(levels.length + 1);
  const next = new Int32Array(columns);
  for (let k = 0; k < levels.length; k++) {
    next[levels[k]] = rowsStart[k];
    rowsStart[k + 1] = rowsStart[k] + counts[levels[k]];
  }
  const sorted = new Int32Array(rowsStart[levels.length]);
  for (let i = 0; i < rows; i++) {
    const j = rarestOf[i];
    if (j >= 0 && !isRest[j]) sorted[next[j]++] = i;
  }
  return { levels, rest, place, rows: sorted, rowsStart, crossLength: crossLength(matrix, sorted, rowsStart) };
}

/** A row has at most one level, so the columns that some rows show, less one for each row, are among the rest. */
function leastRest({ rows, columns, rowStart, columnIndex }: StoredSparse, rowsToRead: number): number {
  const read = Math.min(rows, rowsToRead);
  const isSeen = new Uint8Array(columns);
  for (let e = 0; e < rowStart[read]; e++) isSeen[columnIndex[e]] = 1;
  return sum(isSeen) - read;
}

function crossLength(
  { columns, rowStart, columnIndex }: StoredSparse,
  rows: Int32Array,
  rowsStart: Int32Array,
): number {
  const levels = rowsStart.length - 1;
  const stride = Math.ceil(levels / LEVELS_SAMPLED);
  const lastMet = new Int32Array(columns).fill(-1);
  let met = 0;
  let sampled = 0;
  for (let level = stride >> 1; level < levels; level += stride, sampled++) {
    for (const row of rows.subarray(rowsStart[level], rowsStart[level + 1])) {
      for (let e = rowStart[row]; e < rowStart[row + 1]; e++) {
        if (lastMet[columnIndex[e]] !== level) met++;
        lastMet[columnIndex[e]] = level;
      }
    }
  }
  return met / Math.max(1, sampled);
}

/** The levels' rows of Σ w·a·aᵀ. */
export interface LevelSums {
  diagonal: Float64Array;
  /** Each level against the rest, as sparse rows whose indices ascend. */
  cross: { rowStart: Int32Array; columnIndex: Int32Array; values: Float64Array };
}

export function levelSums(matrix: StoredSparse, grouping: Grouping, weights: Float64Array): LevelSums {
  const { levels, rest, place, rows, rowsStart } = grouping;
  const diagonal = new Float64Array(levels.length);
  const rowStart = new Int32Array(levels.length + 1);
  const columnIndex: number[] = [];
  const values: number[] = [];
  const sums = new Float64Array(rest.length + 1);
  for (let level = 0; level < levels.length; level++) {
    for (let at = rowsStart[level]; at < rowsStart[level + 1]; at++) {
      if (at % FETCHED_ROWS === 0) sums[rest.length] = fetchRows(matrix, rows.subarray(at, at + FETCHED_ROWS), weights);
      if (weights[rows[at]] > 0) diagonal[level] += addRow(matrix, place, rows[at], weights[rows[at]], sums);
    }
    for (let k = 0; k < rest.length; k++) {
      if (sums[k] === 0) continue;
      columnIndex.push(k);
      values.push(sums[k]);
      sums[k] = 0;
    }
    rowStart[level + 1] = values.length;
  }
  return { diagonal, cross: { rowStart, columnIndex: new Int32Array(columnIndex), values: new Float64Array(values) } };
}

/**
 * A level's rows lie far apart. Asked for together, they come from memory in the time of a few. The result means nothing,
 * but must be stored, or the compiler would drop the loads.
 */
function fetchRows({ rowStart, columnIndex, values }: StoredSparse, rows: Int32Array, weights: Float64Array): number {
  let touched = 0;
  for (let k = 0; k < rows.length; k++) {
    const start = rowStart[rows[k]];
    touched += weights[rows[k]] + columnIndex[start] + values[start] + values[rowStart[rows[k] + 1] - 1];
  }
  return touched;
}

/** Adds a row to its level's products with the rest. Returns its share of the level's diagonal. */
function addRow(matrix: StoredSparse, place: Int32Array, row: number, weight: number, sums: Float64Array): number {
  const { rowStart, columnIndex, values } = matrix;
  let own = rowStart[row];
  while (place[columnIndex[own]] >= 0) own++;
  const weighted = weight * values[own];
  for (let e = rowStart[row], end = rowStart[row + 1]; e < end; e++) {
    if (e !== own) sums[place[columnIndex[e]]] += weighted * values[e];
  }
  return weighted * values[own];
}
