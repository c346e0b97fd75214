// The levels of a one-hot column never share a row, so their block of a Gram matrix is diagonal.
import { sum } from "../linalg/vector.ts";
import type { StoredSparse } from "./stored-matrix.ts";

/** A sparse matrix's columns, parted into levels, of which no row has two, and the rest. */
export interface Grouping {
  levels: Int32Array;
  rest: Int32Array;
  /** For each column: its place in `rest`, or −1 for a level. */
  place: Int32Array;
  /** The rows of each level in turn, then those that have none. */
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
  const place = new Int32Array(columns).fill(-1);
  for (let k = 0; k < rest.length; k++) place[rest[k]] = k;

  const rowsStart = new Int32Array(levels.length + 2).fill(rows, levels.length + 1);
  const next = new Int32Array(columns);
  for (let k = 0; k < levels.length; k++) {
    next[levels[k]] = rowsStart[k];
    rowsStart[k + 1] = rowsStart[k] + counts[levels[k]];
  }
  const sorted = new Int32Array(rows);
  for (let i = 0, loose = rowsStart[levels.length]; i < rows; i++) {
    const j = rarestOf[i];
    sorted[j < 0 || isRest[j] ? loose++ : next[j]++] = i;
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
  const levels = rowsStart.length - 2;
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

/** Σ w·a·aᵀ in three blocks. */
export interface GroupedGram {
  /** Of the levels. */
  diagonal: Float64Array;
  /** Each level against the rest, as sparse rows whose indices ascend. */
  cross: { rowStart: Int32Array; columnIndex: Int32Array; values: Float64Array };
  /** The lower triangle of the rest. */
  rest: Float64Array;
}

export function groupedGram(matrix: StoredSparse, grouping: Grouping, weights: Float64Array): GroupedGram {
  const { levels, rows, rowsStart } = grouping;
  const sums = new LevelSums(matrix, grouping);
  const diagonal = new Float64Array(levels.length);
  const rowStart = new Int32Array(levels.length + 1);
  const columnIndex: number[] = [];
  const values: number[] = [];
  for (let level = 0; level <= levels.length; level++) {
    let squares = 0;
    for (let at = rowsStart[level]; at < rowsStart[level + 1]; at++) {
      if (at % FETCHED_ROWS === 0) sums.fetch(rows.subarray(at, at + FETCHED_ROWS), weights);
      if (weights[rows[at]] > 0) squares += sums.addRow(rows[at], weights[rows[at]]);
    }
    if (level === levels.length) break;
    diagonal[level] = squares;
    sums.moveCrossTo(columnIndex, values);
    rowStart[level + 1] = values.length;
  }
  const cross = { rowStart, columnIndex: new Int32Array(columnIndex), values: new Float64Array(values) };
  return { diagonal, cross, rest: sums.rest };
}

/** The Gram matrix of the rest over all rows so far, and one level's products with the rest. */
class LevelSums {
  readonly rest: Float64Array;
  private readonly matrix: StoredSparse;
  private readonly place: Int32Array;
  private readonly cross: Float64Array;
  /** One row's entries among the rest. */
  private readonly places: Int32Array;
  private readonly entries: Float64Array;

  constructor(matrix: StoredSparse, { rest, place }: Grouping) {
    this.matrix = matrix;
    this.place = place;
    this.rest = new Float64Array(rest.length ** 2);
    this.cross = new Float64Array(rest.length);
    this.places = new Int32Array(rest.length);
    this.entries = new Float64Array(rest.length);
  }

  /** A level's rows lie far apart. Asked for together, they come from memory in the time of a few. */
  fetch(rows: Int32Array, weights: Float64Array): void {
    const { rowStart, columnIndex, values } = this.matrix;
    let touched = 0;
    for (let k = 0; k < rows.length; k++) {
      const start = rowStart[rows[k]];
      const last = rowStart[rows[k] + 1] - 1;
      if (last >= start) touched += weights[rows[k]] + columnIndex[start] + values[start] + values[last];
    }
    // Stored, or the compiler would drop the loads.
    this.entries[0] = touched;
  }

  /** Returns the row's share of its level's diagonal. */
  addRow(row: number, weight: number): number {
    const { place, places, entries, rest, cross } = this;
    const { rowStart, columnIndex, values } = this.matrix;
    let own = 0;
    let count = 0;
    for (let e = rowStart[row], end = rowStart[row + 1]; e < end; e++) {
      const k = place[columnIndex[e]];
      if (k < 0) own = values[e];
      else {
        places[count] = k;
        entries[count++] = values[e];
      }
    }
    for (let a = 0; a < count; a++) {
      const weighted = weight * entries[a];
      const start = places[a] * cross.length;
      cross[places[a]] += weighted * own;
      for (let b = 0; b <= a; b++) rest[start + places[b]] += weighted * entries[b];
    }
    return weight * own * own;
  }

  moveCrossTo(columnIndex: number[], values: number[]): void {
    const { cross } = this;
    for (let k = 0; k < cross.length; k++) {
      if (cross[k] === 0) continue;
      columnIndex.push(k);
      values.push(cross[k]);
      cross[k] = 0;
    }
  }
}
