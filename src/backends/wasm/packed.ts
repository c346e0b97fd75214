import { type DenseMatrix, rowsPerBlock } from "../../linalg/matrix.ts";
import type { Design, SparseDesign } from "../backend.ts";
import type { StoredMatrix } from "../stored-matrix.ts";
import { roundUp } from "./allocator.ts";
import type { Arena } from "./arena.ts";
import type { PassFields } from "./jobs.ts";
import { chunkCount, type PassPlan } from "./pass.ts";

/** A block of rows should fit the first-level cache. */
const BLOCK_WORK = 4000;
const MAX_BLOCK_ROWS = 256;
/** What a sparse entry and a row's exponential cost, in dense multiplications. */
const SPARSE_ENTRY_WORK = 4;
const ROW_WORK = 16;
/** Kernels read whole vectors, so this many zeros follow a dense matrix's last row. */
export const DENSE_TAIL = 8;

type Addresses = Pick<PassFields, "rowStart" | "columnIndex" | "indexBytes"> & { values: number };

/** A matrix in WebAssembly memory, in float64. */
export class Packed {
  readonly arena: Arena;
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
  /** Rows and columns, rounded up to what the kernels take at once. */
  readonly paddedRows: number;
  readonly stride: number;
  readonly addresses: Addresses;
  /** The address of each row's squares, if they came about on the way in. */
  squares?: number;

  /** With no `addresses`, the design is copied into `arena`. */
  constructor(arena: Arena, design: Design, addresses?: Addresses) {
    this.arena = arena;
    this.rows = design.rows;
    this.columns = design.columns;
    this.entries = design.kind === "dense" ? design.rows * design.columns : design.entries;
    this.paddedRows = roundUp(design.rows, 8);
    this.stride = roundUp(design.columns, 8);
    this.addresses = addresses ?? (design.kind === "dense" ? this.copyDense(design) : this.copySparse(design));
  }

  get isSparse(): boolean {
    return this.addresses.rowStart !== undefined;
  }

  /** How to split a pass over `rows` of the rows, with `outputs` vectors. */
  plan(outputs: number, rows = this.paddedRows): PassPlan & { blockRows: number } {
    const { addresses, columns, stride } = this;
    const entryWork = this.isSparse ? SPARSE_ENTRY_WORK * this.entries : this.entries;
    const work = outputs * (entryWork + ROW_WORK * this.rows) * (rows / this.paddedRows);
    const blockRows = Math.min(MAX_BLOCK_ROWS, roundUp((BLOCK_WORK * this.rows) / Math.max(1, entryWork), 8));
    return { ...addresses, rows, columns, stride, outputs, blockRows, chunks: chunkCount(work, outputs * stride) };
  }

  /** It lasts until the heap next grows. */
  view(): StoredMatrix {
    const { rows, columns, entries, arena } = this;
    const { rowStart, columnIndex = 0, indexBytes } = this.addresses;
    const values = arena.numbers(this.addresses.values, entries);
    if (rowStart === undefined) return { kind: "dense", rows, columns, values };
    const indexType = indexBytes === 2 ? Uint16Array : Int32Array;
    return {
      kind: "sparse",
      rows,
      columns,
      values,
      rowStart: arena.heap.view(Int32Array, rowStart, rows + 1),
      columnIndex: arena.heap.view<Uint16Array | Int32Array>(indexType, columnIndex, entries),
    };
  }

  private copyDense(design: DenseMatrix): Addresses {
    const { rows, columns, arena } = this;
    const length = this.paddedRows * columns + DENSE_TAIL;
    const values = arena.own(8 * length);
    const view = arena.numbers(values, length).fill(0, rows * columns);
    const height = rowsPerBlock(columns);
    for (let first = 0; first < rows; first += height) {
      design.readRows(first, Math.min(height, rows - first), view.subarray(first * columns));
    }
    return { values };
  }

  private copySparse(design: SparseDesign): Addresses {
    const { rows, entries, arena } = this;
    const { heap } = arena;
    const rowStart = arena.own(4 * (this.paddedRows + 1));
    const indexType = this.columns <= 2 ** 16 ? Uint16Array : Int32Array;
    const indexBytes = indexType.BYTES_PER_ELEMENT;
    const columnIndex = arena.own(indexBytes * entries);
    const values = arena.own(8 * entries);
    design.write({
      rowStart: heap.view(Int32Array, rowStart, rows + 1),
      columnIndex: heap.view<Uint16Array | Int32Array>(indexType, columnIndex, entries),
      values: arena.numbers(values, entries),
    });
    heap.view(Int32Array, rowStart, this.paddedRows + 1).fill(entries, rows);
    return { rowStart, columnIndex, indexBytes, values };
  }
}
