import { maxAbs } from "../../linalg/vector.ts";
import { type SparseArrays, type SparseDesign, sparseArrays } from "../backend.ts";
import {
  type ChosenRows,
  type DeviceMatrix,
  mostVectors,
  type Part,
  type PassBuffers,
  partBytes,
  rowLimit,
} from "./part.ts";
import { type Dispatch, quadsOf, type Workspace } from "./workspace.ts";

/** The most entries in a piece of a column. */
const PIECE = 64;

export async function uploadSparse(space: Workspace, design: SparseDesign, outputs: number): Promise<DeviceMatrix> {
  const { gpu } = space;
  const { rows, columns } = design;
  const arrays = sparseArrays(design);
  const height = rowLimit(gpu, outputs);
  // An entry takes 8 bytes, and a piece 4 bytes of partial sum for each vector; half of those are left for short pieces.
  const entryLimit = partBytes(gpu) / Math.max(8, (8 * mostVectors(outputs)) / PIECE);
  const parts: Part[] = [];
  for (let first = 0, end = 1; first < rows; first = end++) {
    const last = Math.min(rows, first + height);
    while (end < last && arrays.rowStart[end + 1] - arrays.rowStart[first] <= entryLimit) end++;
    parts.push(await gpu.checked(() => new SparsePart(space, arrays, first, end - first, columns)));
  }
  return { parts, largest: maxAbs(arrays.values), gramLength: columns * columns, gramIndex: (j, k) => k * columns + j };
}

/** Where each column's entries and pieces start, where each piece's entries start, and each piece's column. */
function cutColumns(
  columnIndex: Int32Array,
  columns: number,
): Record<"columnStart" | "pieceStart" | "entryStart" | "pieceColumn", Uint32Array> {
  const columnStart = new Uint32Array(columns + 1);
  const pieceStart = new Uint32Array(columns + 1);
  for (let k = 0; k < columnIndex.length; k++) columnStart[columnIndex[k] + 1]++;
  for (let j = 0; j < columns; j++) {
    pieceStart[j + 1] = pieceStart[j] + Math.ceil(columnStart[j + 1] / PIECE);
    columnStart[j + 1] += columnStart[j];
  }
  const pieceColumn = new Uint32Array(pieceStart[columns]);
  const entryStart = new Uint32Array(pieceColumn.length + 1).fill(columnIndex.length);
  for (let j = 0; j < columns; j++) {
    for (let piece = pieceStart[j]; piece < pieceStart[j + 1]; piece++) {
      pieceColumn[piece] = j;
      entryStart[piece] = columnStart[j] + PIECE * (piece - pieceStart[j]);
    }
  }
  return { columnStart, pieceStart, entryStart, pieceColumn };
}

/** Holds its entries twice, by row and by column: with no float atomics, each product has to gather. */
class SparsePart implements Part {
  readonly first: number;
  readonly rows: number;
  readonly #columns: number;
  readonly #entries: number;
  readonly #pieces: number;
  readonly #byRow: [rowStart: GPUBuffer, entries: GPUBuffer];
  readonly #byColumn: [entryStart: GPUBuffer, entries: GPUBuffer];
  readonly #pieceStart: GPUBuffer;
  readonly #pieceColumn: GPUBuffer;

  constructor(space: Workspace, arrays: SparseArrays, first: number, rows: number, columns: number) {
    const offset = arrays.rowStart[first];
    const rowStart = arrays.rowStart.subarray(first, first + rows + 1).map((start) => start - offset);
    const columnIndex = arrays.columnIndex.subarray(offset, offset + rowStart[rows]);
    const values = arrays.values.subarray(offset, offset + rowStart[rows]);
    const { columnStart, pieceStart, entryStart, pieceColumn } = cutColumns(columnIndex, columns);
    this.first = first;
    this.rows = rows;
    this.#columns = columns;
    this.#entries = values.length;
    this.#pieces = pieceColumn.length;
    this.#pieceStart = space.filled("column starts", pieceStart);
    this.#pieceColumn = space.filled("pieces' columns", pieceColumn);

    const words = new Uint32Array(2 * values.length);
    const floats = new Float32Array(words.buffer);
    for (let k = 0; k < values.length; k++) {
      words[2 * k] = columnIndex[k];
      floats[2 * k + 1] = values[k];
    }
    this.#byRow = [space.filled("row starts", rowStart), space.filled("the rows", words)];
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        const place = columnStart[columnIndex[k]]++;
        words[2 * place] = i;
        floats[2 * place + 1] = values[k];
      }
    }
    this.#byColumn = [space.filled("piece starts", entryStart), space.filled("the columns", words)];
  }

  forward(space: Workspace, { batch, input, rowValues, counts }: PassBuffers): Dispatch {
    const shape = space.uniform("shape", [this.rows, 4 * quadsOf(this.#columns), 4 * quadsOf(this.rows)]);
    return space.bindWide("sparseProduct", counts, {
      bindings: [batch, shape, input, rowValues, ...this.#byRow],
      items: this.rows,
      team: space.gpu.teamFor(this.#entries / this.rows),
    });
  }

  backward(space: Workspace, { batch, rowValues, output, capacity, counts }: PassBuffers): Dispatch[] {
    const pieces = this.#pieces;
    const partial = space.storage("partial sums", capacity * pieces);
    const shape = space.uniform("shape", [pieces, 4 * quadsOf(this.rows), pieces]);
    return [
      space.bindWide("sparseProduct", counts, {
        bindings: [batch, shape, rowValues, partial, ...this.#byColumn],
        items: pieces,
        team: space.gpu.teamFor(this.#entries / Math.max(1, pieces)),
      }),
      this.#sumPieces(space, partial, output, 4 * quadsOf(this.#columns), pieces, 0),
    ];
  }

  gram(space: Workspace, { rows, weights }: ChosenRows, output: GPUBuffer, budget: number): Dispatch[] {
    const columns = this.#columns;
    const spread = new Float32Array(weights.length * this.rows);
    for (const [set, values] of weights.entries()) {
      for (let k = 0; k < rows.length; k++) spread[set * this.rows + rows[k]] += values[k];
    }
    const inputs = [...this.#byRow, ...this.#byColumn, this.#pieceColumn, space.filled("weights", spread)];
    // Each piece writes a whole row of the result, so the pieces take turns with the scratch.
    const turn = Math.min(this.#pieces, Math.ceil(budget / (weights.length * columns)));
    const partial = space.storage("the Gram matrix", weights.length * columns * turn);
    const dispatches: Dispatch[] = [];
    for (let firstPiece = 0; firstPiece < this.#pieces; firstPiece += turn) {
      const pieces = Math.min(turn, this.#pieces - firstPiece);
      const shape = space.uniform("shape", [this.rows, columns, pieces, firstPiece]);
      const sum = this.#sumPieces(space, partial, output, columns, pieces, firstPiece);
      dispatches.push(space.bind("sparseGram", { bindings: [shape, ...inputs, partial], items: pieces }));
      dispatches.push((pass, sets) => sum(pass, sets * columns));
    }
    return dispatches;
  }

  #sumPieces(
    space: Workspace,
    from: GPUBuffer,
    to: GPUBuffer,
    stride: number,
    pieces: number,
    first: number,
  ): Dispatch {
    const shape = space.uniform("shape", [this.#columns, stride, pieces, first]);
    // Sized for the usual column, but never so small that a full one takes a lane more than a few hundred additions.
    const team = space.gpu.teamFor(Math.max(pieces / this.#columns, this.rows / PIECE / 128));
    return space.bind("sumPieces", { bindings: [shape, from, to, this.#pieceStart], items: this.#columns, team });
  }
}
