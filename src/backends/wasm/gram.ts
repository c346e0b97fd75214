import type { Task } from "../../linalg/task.ts";
import { addScaled, ascending } from "../../linalg/vector.ts";
import type { GramRequest } from "../backend.ts";
import type { SparseDesign } from "../design.ts";
import { roundUp } from "./allocator.ts";
import { type Arena, borrowing, borrowingFor } from "./arena.ts";
import type { Heap } from "./heap.ts";
import { amend, type SquareFields, squareJob } from "./jobs.ts";
import { copyColumns, copyRows } from "./outside.ts";
import { type Packed, pack } from "./packed.ts";
import { blockBytes, runStrips } from "./panels.ts";
import { chunkCount, PART_WORK, preparePass } from "./pass.ts";

/** Steps in a panel. Not a power of two, so that the panels do not all fall in the same cache sets. */
const STEPS = 252;
/** Terms are packed this many bytes at a time, which the last-level cache holds; but always a block for each thread. */
const SLAB_BYTES = 2 ** 21;
const LEAST_SLAB_BLOCKS = 8;
/** How many products of a tile, and of a sparse Gram matrix, take as long as one multiplication of a dense pass. */
const TILE_SPEED = 8;
const EXACT_TILE_SPEED = 2;
const SPARSE_SPEED = 1 / 8;
/** Each chunk of a sparse Gram matrix has a whole copy of it. More than two must fit in this. */
const SHARES_BYTES = 2 ** 25;

export const gram = (packed: Packed, request: GramRequest): Task<Float64Array[]> =>
  packed.isSparse ? sparseGram(packed, request) : denseGram(packed, request);

export function gramOf(heap: Heap, matrix: SparseDesign, weights: Float64Array): Task<Float64Array> {
  return borrowingFor(heap, function* (arena) {
    return (yield* sparseGram(pack(arena, matrix), { rows: ascending(matrix.rows), weights: [weights] }))[0];
  });
}

function denseGram(packed: Packed, { rows, weights: sets, exact = false }: GramRequest): Task<Float64Array[]> {
  const { columns, outside } = packed;
  const { heap } = packed.arena;
  const singles = exact ? undefined : packed.singles;
  return borrowingFor(heap, function* (arena) {
    const [chosen, weights] = [arena.own(4 * rows.length), arena.own(8 * (rows.length + 1))];
    const from: Terms = (scratch, first, depth) => {
      const fields = {
        values: packed.addresses.values,
        valuesStride: columns,
        chosen: chosen + 4 * first,
        weights: weights + 8 * first,
      };
      if (singles) [fields.values, fields.valuesStride] = [singles.singles, singles.singlesWidth / 4];
      else if (outside) {
        fields.values = copyRows(
          scratch,
          outside,
          heap.view(Int32Array, fields.chosen, depth).slice(),
        ).addresses.values;
        fields.chosen = scratch.store(Int32Array, ascending(depth));
      }
      return fields;
    };
    const sum = productSums(
      arena,
      singles ? "pack-singles" : "pack-rows",
      { size: columns, most: rows.length, exact },
      from,
    );
    const grams: Float64Array[] = [];
    for (const set of sets) {
      const terms = keepWeighted(
        rows,
        set,
        heap.view(Int32Array, chosen, rows.length),
        arena.numbers(weights, rows.length),
      );
      grams.push(yield* sum(terms));
    }
    return grams;
  });
}

/** Copies the rows that have some weight, and counts them. */
function keepWeighted(rows: Int32Array, weights: Float64Array, outRows: Int32Array, outWeights: Float64Array): number {
  let kept = 0;
  for (let at = 0; at < rows.length; at++) {
    outRows[kept] = rows[at];
    outWeights[kept] = weights[at];
    kept += +(weights[at] !== 0);
  }
  return kept;
}

export function rowGram(
  { rows, columns, addresses, outside, arena: { heap } }: Packed,
  weights: Float64Array,
): Task<Float64Array> {
  return borrowingFor(heap, (arena) => {
    const roots = arena.store(Float64Array, weights.map(Math.sqrt), columns + 1);
    const from: Terms = (scratch, first, depth) => {
      const copy = outside && copyColumns(scratch, outside, ascending(first + depth).subarray(first));
      return {
        values: copy ? copy.addresses.values : addresses.values + 8 * first,
        valuesStride: copy ? depth : columns,
        weights: roots + 8 * first,
      };
    };
    return productSums(arena, "pack-columns", { size: rows, most: columns, exact: false }, from)(columns);
  });
}

/** Says where `depth` terms are, from `first` on. It may copy them to `scratch` first. */
type Terms = (scratch: Arena, first: number, depth: number) => SquareFields;

/** Gives a function for the lower triangle of a sum of up to `most` outer products. All its sums share their memory. */
function productSums(
  arena: Arena,
  packer: "pack-rows" | "pack-singles" | "pack-columns",
  { size, most, exact }: { size: number; most: number; exact: boolean },
  from: Terms,
): (terms: number) => Task<Float64Array> {
  const { heap } = arena;
  const stride = roundUp(size, 8);
  const blockTerms = exact ? STEPS : 2 * STEPS;
  const bytes = blockBytes(size, STEPS, exact);
  const blocks = Math.min(Math.ceil(most / blockTerms), Math.max(LEAST_SLAB_BLOCKS, Math.floor(SLAB_BYTES / bytes)));
  const square = arena.own(8 * stride * stride);
  const layout = {
    square,
    stride,
    size,
    panels: arena.own(blocks * bytes),
    blockBytes: bytes,
    steps: STEPS,
    exact: Number(exact),
  };
  const packing = squareJob(packer, layout);
  return function* (terms) {
    const sums = arena.numbers(square, stride * stride);
    for (let j = 0; j < stride; j++) sums.fill(0, j * stride, j * stride + roundUp(j + 1, 8));
    for (let first = 0; first < terms; first += blocks * blockTerms) {
      const depth = Math.min(blocks * blockTerms, terms - first);
      const chunks = Math.ceil(depth / blockTerms);
      borrowing(heap, (scratch) => heap.run(amend(amend(packing, from(scratch, first, depth)), { depth, chunks })));
      const work = (depth * size * size) / 2 / (exact ? EXACT_TILE_SPEED : TILE_SPEED);
      yield* runStrips(heap, "add-products", { ...layout, depth }, work);
    }
    return arena.readTriangle(square, size, stride);
  };
}

const sparseWork = (packed: Packed, { rows, weights }: GramRequest): number =>
  (weights.length * rows.length * (packed.entries / packed.rows) ** 2) / 2 / SPARSE_SPEED;

/** Many long rows are summed a stretch at a time. Each stretch must repay clearing and adding up its matrices. */
function* sparseGram(packed: Packed, request: GramRequest): Task<Float64Array[]> {
  const { rows, weights } = request;
  const stretchWork = Math.max(4 * PART_WORK, 64 * weights.length * packed.columns ** 2);
  const length = Math.ceil(rows.length / Math.ceil((sparseWork(packed, request) + 1) / stretchWork));
  const from = (first: number): Float64Array[] =>
    sparseStretch(packed, {
      rows: rows.subarray(first, first + length),
      weights: weights.map((set) => set.subarray(first, first + length)),
    });
  const grams = from(0);
  for (let first = length; first < rows.length; first += length) {
    yield;
    for (const [set, gram] of from(first).entries()) addScaled(grams[set], 1, gram);
  }
  return grams;
}

function sparseStretch(packed: Packed, request: GramRequest): Float64Array[] {
  const { columns, stride } = packed;
  const { rows, weights } = request;
  const resultLength = weights.length * stride * stride;
  const room = Math.max(2, Math.floor(SHARES_BYTES / (8 * resultLength)));
  const chunks = Math.min(room, chunkCount(sparseWork(packed, request), 2 * resultLength));
  return borrowing(packed.arena.heap, (arena) => {
    const sets = arena.own(8 * weights.length * rows.length);
    for (const [index, set] of weights.entries()) arena.numbers(sets + 8 * index * rows.length, rows.length).set(set);
    const chosen = arena.store(Int32Array, rows);
    const plan = { ...packed.plan(weights.length, rows.length), chunks, chosen, weights: sets, resultLength };
    const result = preparePass(arena, "sparse-gram", plan)();
    return weights.map((_, set) => arena.readTriangle(result + 8 * set * stride * stride, columns, stride));
  });
}
