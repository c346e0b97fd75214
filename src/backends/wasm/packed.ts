import { ROW_KERNELS } from "../../families/family.ts";
import { rowsPerBlock } from "../../linalg/matrix.ts";
import type { Design, Problem } from "../backend.ts";
import { align, roundUp } from "./allocator.ts";
import { encodeJob, type Heap, type Job } from "./heap.ts";

/** A chunk should be worth handing to another thread: about 40 µs, counted in dense multiplications. */
const CHUNK_WORK = 200_000;
const MAX_CHUNKS = 16;
/** A block of rows should fit the first-level cache. */
const BLOCK_WORK = 4000;
/** What a sparse entry and a row's exponential cost, in the same unit. */
const SPARSE_ENTRY_WORK = 4;
const ROW_WORK = 16;

/** Into how many chunks to split `work`, when each has a result of `resultLength` numbers to clear and add up. */
export function chunkCount(work: number, resultLength: number): number {
  const worthwhile = Math.min(work / CHUNK_WORK, work / (16 * resultLength), MAX_CHUNKS);
  return 2 ** Math.max(0, Math.floor(Math.log2(worthwhile)));
}

/** Runs a job, and returns the address of each chunk's share of the result. Adding them in order makes results repeat. */
export type Pass = () => readonly number[];

/** A problem in WebAssembly memory, in float64, with the blocks that it owns there. */
export class Packed {
  readonly heap: Heap;
  readonly problem: Problem;
  /** Rows and columns, rounded up to what the kernels take at once. */
  readonly paddedRows: number;
  readonly stride: number;
  /** How a pass over all rows is split. */
  readonly chunks: number;
  readonly blockRows: number;
  private readonly owned: number[] = [];
  /** The fields that every job on this problem shares. */
  private layout: Partial<Job> = {};

  constructor(heap: Heap, problem: Problem) {
    const { design } = problem;
    const { outputs } = problem.family;
    this.heap = heap;
    this.problem = problem;
    this.paddedRows = roundUp(design.rows, 8);
    this.stride = roundUp(design.columns, 8);
    const entryWork = design.kind === "dense" ? design.rows * design.columns : SPARSE_ENTRY_WORK * design.entries;
    this.chunks = chunkCount(outputs * (entryWork + ROW_WORK * design.rows), outputs * this.stride);
    this.blockRows = Math.min(256, roundUp((BLOCK_WORK * design.rows) / Math.max(1, entryWork), 8));
  }

  pack(): void {
    const { design, family, targets, weights, offsets } = this.problem;
    this.heap.recruit(this.chunks);
    this.layout = {
      rows: this.paddedRows,
      columns: design.columns,
      stride: this.stride,
      outputs: family.outputs,
      chunks: this.chunks,
      blockRows: this.blockRows,
      family: ROW_KERNELS.indexOf(family.kernel),
      power: this.store(Float64Array, [family.power ?? 0], 1),
      targets: this.store(Float64Array, targets, this.paddedRows),
      offsets: offsets && this.store(Float64Array, offsets, this.paddedRows),
      weights: this.store(Float64Array, weights, this.paddedRows),
      ...this.packDesign(design),
    };
  }

  /** Memory that lasts until `dispose`. */
  own(bytes: number): number {
    const address = this.heap.allocate(bytes);
    this.owned.push(address);
    return address;
  }

  /** Copies `values` in, followed by zeros up to `length`. */
  store(type: Float64ArrayConstructor | Float32ArrayConstructor, values: ArrayLike<number>, length: number): number {
    const address = this.own(length * type.BYTES_PER_ELEMENT);
    this.heap.view<Float64Array | Float32Array>(type, address, length).fill(0, values.length).set(values);
    return address;
  }

  /** Gives a job its workspace, from `allocate`. */
  prepare(
    job: Job & { resultBytes: number },
    scratchBytes: number,
    allocate = (bytes: number) => this.own(bytes),
  ): Pass {
    const chunks = job.chunks ?? this.chunks;
    const resultBytes = align(job.resultBytes);
    const workspaceBytes = resultBytes + align(scratchBytes);
    const workspace = allocate(chunks * workspaceBytes);
    const encoded = encodeJob({ ...this.layout, ...job, workspace, workspaceBytes, resultBytes });
    const shares = Array.from({ length: chunks }, (_, chunk) => workspace + chunk * workspaceBytes);
    return () => {
      this.heap.run(encoded);
      return shares;
    };
  }

  dispose(): void {
    for (const address of this.owned.splice(0)) this.heap.free(address);
  }

  private packDesign(design: Design): Partial<Job> {
    const { heap } = this;
    const { rows, columns } = design;
    if (design.kind === "dense") {
      // Kernels read whole vectors, so zeros follow the last row.
      const length = this.paddedRows * columns + 8;
      const values = this.own(8 * length);
      const view = heap.view(Float64Array, values, length).fill(0, rows * columns);
      const height = rowsPerBlock(columns);
      for (let first = 0; first < rows; first += height) {
        design.readRows(first, Math.min(height, rows - first), view.subarray(first * columns));
      }
      return { values };
    }
    const { entries } = design;
    const rowStart = this.own(4 * (this.paddedRows + 1));
    const indexType = columns <= 2 ** 16 ? Uint16Array : Int32Array;
    const indexBytes = indexType.BYTES_PER_ELEMENT;
    const columnIndex = this.own(indexBytes * entries);
    const values = this.own(8 * entries);
    design.write({
      rowStart: heap.view(Int32Array, rowStart, rows + 1),
      columnIndex: heap.view<Uint16Array | Int32Array>(indexType, columnIndex, entries),
      values: heap.view(Float64Array, values, entries),
    });
    heap.view(Int32Array, rowStart, this.paddedRows + 1).fill(entries, rows);
    return { rowStart, columnIndex, indexBytes, values };
  }
}

/** total[at…] += share[from…] */
export function addFrom(total: Float64Array, at: number, share: Float64Array, from: number, length: number): void {
  for (let j = 0; j < length; j++) total[at + j] += share[from + j];
}
