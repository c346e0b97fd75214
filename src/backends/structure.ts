import { columnCounts, placesAmong } from "../linalg/sparse.ts";
import type { Design } from "./design.ts";
import { findGroup, type Grouping, type LevelSums, levelSums } from "./grouping.ts";
import type { StoredMatrix, StoredSparse } from "./stored-matrix.ts";

/** Work that follows a stored matrix's pattern rather than its numbers. Every backend leaves it to the host. */
export class Structure {
  readonly view: () => StoredMatrix;
  private knownCounts?: Int32Array;
  private known?: { group?: Grouping };

  /** A view need last only until the backend next allocates. */
  constructor(view: () => StoredMatrix) {
    this.view = view;
  }

  /** Some columns, ascending. */
  select(columns: Int32Array): Design {
    const { view } = this;
    const { kind, rows } = view();
    const shape = { rows, columns: columns.length };
    if (kind === "dense") {
      return { kind, ...shape, readRows: (first, count, out) => gatherDense(view(), columns, first, count, out) };
    }
    const entries = this.entriesIn(columns);
    return { kind, ...shape, entries, write: (out) => gatherSparse(view() as StoredSparse, columns, out) };
  }

  entriesIn(columns: Int32Array): number {
    const { kind, rows } = this.view();
    if (kind === "dense") return rows * columns.length;
    const counts = this.counts();
    return columns.reduce((sum, j) => sum + counts[j], 0);
  }

  /** For a sparse matrix. `mostRest` is the same in every call. */
  group(mostRest: number): Grouping | undefined {
    this.known ??= { group: findGroup(this.view() as StoredSparse, mostRest, () => this.counts()) };
    return this.known.group;
  }

  /** With a weight for each row. */
  levelSums(grouping: Grouping, weights: Float64Array): LevelSums {
    return levelSums(this.view() as StoredSparse, grouping, weights);
  }

  private counts(): Int32Array {
    this.knownCounts ??= columnCounts(this.view() as StoredSparse);
    return this.knownCounts;
  }
}

function gatherDense(matrix: StoredMatrix, columns: Int32Array, first: number, count: number, out: Float64Array): void {
  const { values } = matrix;
  for (let i = 0, at = 0; i < count; i++) {
    const start = (first + i) * matrix.columns;
    for (let k = 0; k < columns.length; k++) out[at++] = values[start + columns[k]];
  }
}

type SparseOut = Pick<StoredSparse, "rowStart" | "columnIndex" | "values">;

function gatherSparse(matrix: StoredSparse, columns: Int32Array, out: SparseOut): void {
  const { rows, rowStart, columnIndex, values } = matrix;
  const { rowStart: outStart, columnIndex: outIndex, values: outValues } = out;
  const position = placesAmong(columns, matrix.columns);
  let at = 0;
  for (let i = 0; i < rows; i++) {
    outStart[i] = at;
    for (let e = rowStart[i], end = rowStart[i + 1]; e < end; e++) {
      const k = position[columnIndex[e]];
      if (k < 0) continue;
      outIndex[at] = k;
      outValues[at++] = values[e];
    }
  }
  outStart[rows] = at;
}
