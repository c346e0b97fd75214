import type { GramRequest } from "../backend.ts";
import { chunkCount, type Packed } from "./packed.ts";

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

  const address = heap.allocate(rows.length * (8 * weights.length + 4));
  try {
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
    packed.run(job, 8 * BLOCK_ROWS * (stride + 4), (result) => {
      grams.forEach((total, index) => {
        addLowerTriangle(
          total,
          columns,
          heap.view(Float64Array, result + 8 * index * stride ** 2, stride ** 2),
          stride,
        );
      });
    });
  } finally {
    heap.free(address);
  }
  return grams;
}

function addLowerTriangle(total: Float64Array, columns: number, share: Float64Array, stride: number): void {
  for (let j = 0; j < columns; j++) for (let k = 0; k <= j; k++) total[j * columns + k] += share[j * stride + k];
}
