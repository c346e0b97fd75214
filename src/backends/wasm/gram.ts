import type { GramRequest } from "../backend.ts";
import { addFrom, chunkCount, type Packed } from "./packed.ts";

/** Not a power of two, so that the panels do not all fall in the same cache sets. */
const BLOCK_ROWS = 120;

export function gram(packed: Packed, { rows, weights, exact }: GramRequest): Float64Array[] {
  const { heap, stride } = packed;
  const { design } = packed.problem;
  const { columns } = design;
  const resultLength = weights.length * stride * stride;
  const rowWork = design.kind === "dense" ? columns ** 2 / 8 : 4 * (design.entries / design.rows) ** 2;
  const chunks = chunkCount(weights.length * rows.length * rowWork, 2 * resultLength);
  const grams = weights.map(() => new Float64Array(columns * columns));

  const borrowed: number[] = [];
  const borrow = (bytes: number): number => borrowed[borrowed.push(heap.allocate(bytes)) - 1];
  try {
    const address = borrow(rows.length * (8 * weights.length + 4));
    const input = address + 8 * weights.length * rows.length;
    heap.view(Int32Array, input, rows.length).set(rows);
    weights.forEach((set, index) => {
      heap.view(Float64Array, address + 8 * index * rows.length, rows.length).set(set);
    });
    heap.recruit(chunks);
    const job = {
      kernel: exact ? "exact-gram" : "gram",
      chunks,
      rows: rows.length,
      outputs: weights.length,
      weights: address,
      input,
      blockRows: BLOCK_ROWS,
      resultBytes: 8 * resultLength,
    } as const;
    for (const address of packed.prepare(job, 8 * BLOCK_ROWS * (stride + 6), borrow)()) {
      const share = heap.view(Float64Array, address, resultLength);
      grams.forEach((total, set) => {
        for (let j = 0; j < columns; j++) addFrom(total, j * columns, share, (set * stride + j) * stride, j + 1);
      });
    }
  } finally {
    for (const address of borrowed) heap.free(address);
  }
  return grams;
}
