import { type DenseMatrix, rowsPerBlock } from "../../linalg/matrix.ts";
import type { Transform } from "../backend.ts";
import { type Design, type SparseDesign, type StoredMatrix, type StoredSparse, sparseDesign } from "../design.ts";
import { standardizedRows } from "../reference/staged.ts";
import { roundUp } from "./allocator.ts";
import type { Arena } from "./arena.ts";
import type { PassFields } from "./jobs.ts";
import { chunkCount, type PassPlan } from "./pass.ts";
import { DENSE_TAIL, denseBlockRows } from "./sizes.ts";
import type { RowWindow } from "./window.ts";

/** What a sparse entry or a lookup, and a row's exponential, cost, in dense multiplications. */
const SPARSE_ENTRY_WORK = 4;
const ROW_WORK = 16;

type Addresses = Pick<PassFields, "rowStart" | "columnIndex" | "indexBytes"> & { values: number };

/** Dense rows that are not in the heap. `fields` tell the kernels of the transform. */
export interface Outside {
  window: RowWindow;
  transform: Transform;
  fields: PassFields;
}

/** A float32 copy of a dense matrix. */
export type Singles = Record<"singles" | "singlesWidth", number>;

interface Size {
  rows: number;
  columns: number;
  /** The number of entries of a sparse matrix. */
  entries?: number;
}

const residents = new WeakMap<Design, Packed>();

/** The design where it already lies in the heap, or else a copy in `arena`. */
export const pack = (arena: Arena, design: Design): Packed =>
  residents.get(design) ?? (design.kind === "dense" ? copyDense(arena, design) : copySparse(arena, design));

/** A matrix as the kernels read it: in float64 in WebAssembly memory, or through a window. */
export class Packed {
  readonly arena: Arena;
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
  /** Rows and columns, rounded up to what the kernels take at once. */
  readonly paddedRows: number;
  readonly stride: number;
  readonly addresses: Addresses;
  /** The address of each row's squares, once they are known. */
  squares?: number;
  /** Where this is present, there are no `values`. */
  outside?: Outside;
  singles?: Singles;

  constructor(arena: Arena, size: Size, addresses: Addresses) {
    this.arena = arena;
    this.rows = size.rows;
    this.columns = size.columns;
    this.entries = size.entries ?? size.rows * size.columns;
    this.paddedRows = roundUp(size.rows, 8);
    this.stride = roundUp(size.columns, 8);
    this.addresses = addresses;
  }

  get isSparse(): boolean {
    return this.addresses.rowStart !== undefined;
  }

  /** How to split a pass over `rows` of the rows, with `outputs` vectors, and with any lookups beside these columns. */
  plan(
    outputs: number,
    rows = this.paddedRows,
    { stride = this.stride, lookupCount = 0 } = {},
  ): PassPlan & { blockRows: number } {
    const { addresses, columns } = this;
    const entryWork = this.isSparse ? SPARSE_ENTRY_WORK * this.entries : this.entries;
    const work =
      outputs * (entryWork + (ROW_WORK + SPARSE_ENTRY_WORK * lookupCount) * this.rows) * (rows / this.paddedRows);
    const blockRows = denseBlockRows(entryWork / this.rows);
    const chunks = chunkCount(work, outputs * stride);
    const { window, fields } = this.outside ?? {};
    return { ...addresses, rows, columns, stride, outputs, blockRows, chunks, ...fields, window };
  }

  /** The view is valid until the heap next grows. */
  view(): StoredMatrix {
    const { rows, columns, entries, arena, outside } = this;
    const { rowStart, columnIndex = 0, indexBytes } = this.addresses;
    if (outside) return standardizedRows(outside.window.matrix, outside.transform);
    const values = arena.numbers(this.addresses.values, entries);
    if (rowStart === undefined) return { kind: "dense", rows, columns, values, readRows: this.readRows };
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

  /** The design that this is the packed form of. Loading that copies nothing. */
  asDesign(): Design {
    const design: Design = this.isSparse
      ? sparseDesign(() => this.view() as StoredSparse)
      : { ...(this.view() as DenseMatrix), values: undefined };
    residents.set(design, this);
    return design;
  }

  private readonly readRows = (first: number, count: number, out: Float64Array): void =>
    out.set(this.arena.numbers(this.addresses.values + 8 * first * this.columns, count * this.columns));
}

function copyDense(arena: Arena, design: DenseMatrix): Packed {
  const { rows, columns } = design;
  const length = roundUp(rows, 8) * columns + DENSE_TAIL;
  const values = arena.own(8 * length);
  const view = arena.numbers(values, length).fill(0, rows * columns);
  const height = rowsPerBlock(columns);
  for (let first = 0; first < rows; first += height) {
    design.readRows(first, Math.min(height, rows - first), view.subarray(first * columns));
  }
  return new Packed(arena, design, { values });
}

function copySparse(arena: Arena, design: SparseDesign): Packed {
  const { rows, columns, entries } = design;
  const starts = roundUp(rows, 8) + 1;
  const rowStart = arena.own(4 * starts);
  const packed = new Packed(arena, design, { rowStart, ...ownEntries(arena, columns, entries) });
  design.write(packed.view() as StoredSparse);
  arena.heap.view(Int32Array, rowStart, starts).fill(entries, rows);
  return packed;
}

export type EntryAddresses = Required<Omit<Addresses, "rowStart">>;

/** Room for the entries of a sparse matrix. */
export function ownEntries(arena: Arena, columns: number, entries: number): EntryAddresses {
  const indexBytes = columns <= 2 ** 16 ? 2 : 4;
  return { indexBytes, columnIndex: arena.own(indexBytes * entries), values: arena.own(8 * entries) };
}
