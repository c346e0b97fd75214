// Most rows of delimited text are plain, and WebAssembly reads those several times as fast. assembly/index.ts says which
// rows they are. Any other is left to the reader, as all are where WebAssembly cannot start.
import { binaryOf } from "../../backends/wasm/binary.ts";
import { ROW_READER_TEXT } from "../../generated/row-reader.ts";
import { lineEnd, SPACE } from "./bytes.ts";
import type { ColumnBuilder } from "./column-builder.ts";

const PAGE_BYTES = 65_536;
/** A block is only longer than this if its lines are very long. */
const MOST_BLOCK_BYTES = 2 ** 22;
/** The cells of one run of rows stay in the cache until they are stored. */
const CELLS_IN_A_RUN = 2 ** 14;
/** The kernel reads whole vectors, which may reach past a block's end. */
const SLACK = 32;

interface Kernel {
  memory: WebAssembly.Memory;
  free: WebAssembly.Global;
  next: WebAssembly.Global;
  listed: WebAssembly.Global;
  readRows(...given: number[]): number;
}

let opened: { kernel?: Kernel } | undefined;

function openKernel(): Kernel | undefined {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(binaryOf(ROW_READER_TEXT))).exports as unknown as Kernel;
  } catch {
    return undefined;
  }
}

/** Reads plain rows from `at` on into the columns, from their row `first` on, and says where it stopped. */
export type PlainRows = (at: number, first: number, most: number) => { rows: number; next: number };

/** The result lasts until the next call, since all readers share one memory. It stops at a repeat of the `header`. */
export function plainRowsOf(
  block: Uint8Array,
  delimiter: number,
  builders: readonly ColumnBuilder[],
  header: Uint8Array = new Uint8Array(0),
): PlainRows | undefined {
  const columns = builders.length;
  // Spaces that separate cells also pad them, and a blank line can be the only cell of a row.
  if (delimiter === SPACE || columns < 2 || block.length > MOST_BLOCK_BYTES) return undefined;
  opened ??= { kernel: openKernel() };
  const { kernel } = opened;
  if (!kernel) return undefined;

  const runRows = Math.ceil(CELLS_IN_A_RUN / columns);
  let end: number = kernel.free.value;
  const sizes = [8 * runRows * columns, 16 * runRows * columns, 2 * columns + 2, header.length, block.length + SLACK];
  const [numbersAt, listAt, marksAt, headerAt, textAt] = sizes.map((size) => {
    const start = 16 * Math.ceil(end / 16);
    end = start + size;
    return start;
  });
  const { memory } = kernel;
  if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES));
  const bytes = new Uint8Array(memory.buffer);
  bytes.set(header, headerAt);
  bytes.set(block, textAt);
  const numbers = new Float64Array(memory.buffer, numbersAt, runRows * columns);
  const list = new Int32Array(memory.buffer, listAt, 4 * runRows * columns);
  const marks = bytes.subarray(marksAt, marksAt + 2 * columns + 2).fill(delimiter);
  marks.set([block[lineEnd(block, 0)], 0, 0], 2 * columns - 1);
  const until = textAt + block.length;

  return (at, first, wanted) => {
    const most = Math.min(wanted, runRows);
    for (let j = 0; j < columns; j++) marks[2 * j] = builders[j].mark === delimiter ? 0 : builders[j].mark;
    const rows = kernel.readRows(textAt + at, until, headerAt, header.length, marksAt, most, numbersAt, listAt);
    if (rows === 0) return { rows, next: at };
    for (let j = 0; j < columns; j++)
      if (marks[2 * j] !== 0) copyRun(numbers, j * most, rows, builders[j].numbers, first);
    for (let k = 0, count = 4 * kernel.listed.value; k < count; k += 4)
      builders[list[k + 1]].set(first + list[k], block, list[k + 2] - textAt, list[k + 3] - textAt);
    return { rows, next: kernel.next.value - textAt };
  };
}

/** A view costs as much as copying this many numbers one by one. */
const SHORT_RUN = 64;

function copyRun(from: Float64Array, start: number, count: number, to: Float64Array, at: number): void {
  if (count > SHORT_RUN) to.set(from.subarray(start, start + count), at);
  else for (let i = 0; i < count; i++) to[at + i] = from[start + i];
}
