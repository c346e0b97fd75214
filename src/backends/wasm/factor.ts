import { diagonalOf, type Factor } from "../../linalg/cholesky.ts";
import { atOnce, type Task } from "../../linalg/task.ts";
import { roundUp } from "./allocator.ts";
import { type Arena, borrowing, borrowingFor, filling, fillingBy } from "./arena.ts";
import type { Heap } from "./heap.ts";
import { type Job, squareJob } from "./jobs.ts";
import { blockBytes, runStrips, STEP_BYTES } from "./panels.ts";

/** Columns that are eliminated at once. More spend longer on one thread, and fewer sweep the matrix more often. */
const BLOCK = 88;
/** Right-hand sides that are solved for at once, which bounds their panels' memory. */
const SOLVED_AT_ONCE = 256;

/** A right-looking blocked Cholesky factorisation. `Factorise` has the arguments. */
export function factor(heap: Heap, lower: Float64Array, diagonal: Float64Array, leastPivot: number): Task<Factor> {
  const size = diagonal.length;
  return fillingBy(heap, function* (arena) {
    const job = ownSquare(arena, size);
    const { square, stride } = job;
    const entries = arena.numbers(square, size * stride);
    for (let j = 0; j < size; j++) {
      entries.set(lower.subarray(j * size, j * size + j), j * stride);
      entries[j * stride + j] = diagonal[j];
    }
    const leastPivots = diagonal.map((entry) => leastPivot * entry);
    yield* eliminate(heap, square, stride, leastPivots);
    const factored = arena.numbers(square, size * stride);
    const dependent: number[] = [];
    for (let j = 0; j < size; j++) if (factored[j * stride + j] === Number.POSITIVE_INFINITY) dependent.push(j);
    return { dependent, ...solves(arena, job) };
  });
}

/** A factor that was found elsewhere, and whose lower triangle `write` gives. */
export function givenFactor(heap: Heap, size: number, write: (square: Float64Array, stride: number) => void): Factor {
  return filling(heap, (arena) => {
    const job = ownSquare(arena, size);
    write(arena.numbers(job.square, size * job.stride), job.stride);
    return { dependent: [], ...solves(arena, job) };
  });
}

/** Room for a lower triangle and for one vector. */
function ownSquare(arena: Arena, size: number): Square & { values: number } {
  const stride = roundUp(size, 8);
  const [square, values] = [arena.own(8 * stride * stride), arena.own(8 * stride)];
  const entries = arena.numbers(square, stride * stride).fill(0, size * stride);
  // Tiles on the diagonal reach a little past it.
  for (let j = 0; j < size; j++) entries.fill(0, j * stride + j, j * stride + roundUp(j + 1, 8));
  return { square, stride, size, values };
}

function eliminate(heap: Heap, square: number, stride: number, leastPivots: Float64Array): Task<void> {
  const size = leastPivots.length;
  const entry = (row: number, column: number): number => square + 8 * (row * stride + column);
  return borrowingFor(heap, function* (arena) {
    const least = arena.store(Float64Array, leastPivots);
    const panels = { panels: arena.own(blockBytes(size, BLOCK, true)), steps: BLOCK, depth: BLOCK, exact: 1, stride };
    for (let first = 0; first < size; first += BLOCK) {
      const end = Math.min(size, first + BLOCK);
      const corner = entry(first, first);
      heap.run(squareJob("factor-block", { square: corner, stride, size: end - first, weights: least + 8 * first }));
      const rest = size - end;
      if (rest === 0) break;
      const below = { ...panels, size: rest, square: corner, values: entry(end, first), valuesStride: stride };
      yield* runStrips(heap, "solve-rows", below, (rest * BLOCK * BLOCK) / 2);
      const trailing = { ...panels, size: rest, square: entry(end, end), subtracts: 1 };
      yield* runStrips(heap, "add-products", trailing, (rest * rest * BLOCK) / 4);
    }
  });
}

interface Square {
  square: number;
  stride: number;
  size: number;
}

/** Entry (j, k) of the inverse is the product of L⁻¹·eⱼ and L⁻¹·eₖ, which start with j and k zeros. */
function invert(heap: Heap, { square, stride, size }: Square): Task<Float64Array> {
  return borrowingFor(heap, function* (arena) {
    const values = arena.own(8 * stride * stride);
    const rows = arena.numbers(values, stride * stride).fill(0);
    for (let j = 0; j < size; j++) rows[j * stride + j] = 1;
    const panels = arena.own(blockBytes(size, size, true));
    const job = { square, stride, size, values, valuesStride: stride, panels, depth: size, steps: size, exact: 1 };
    yield* runStrips(heap, "solve-rows", job, size ** 3 / 6);
    arena.numbers(values, stride * stride).fill(0);
    for (let first = 0; first < size; first += BLOCK) {
      const end = Math.min(size, first + BLOCK);
      // A job's panels follow two numbers for each of its rows, so a job of fewer rows starts later.
      const start = panels + blockBytes(size, 0, true) - blockBytes(end, 0, true) + first * STEP_BYTES;
      const block = { ...job, square: values, size: end, panels: start, depth: end - first };
      yield* runStrips(heap, "add-products", block, (end * end * BLOCK) / 4);
    }
    return arena.readTriangle(values, size, stride);
  });
}

function solves(arena: Arena, job: Square & { values: number }): Omit<Factor, "dependent"> {
  const { heap } = arena;
  const { size, stride } = job;
  const solveOne = (encoded: Job) => (b: Float64Array) => {
    arena.numbers(job.values, size).set(b);
    heap.run(encoded);
    b.set(arena.numbers(job.values, size));
    return b;
  };
  const solveLower = solveOne(squareJob("solve-lower", job));

  const solveMany = (vectors: Float64Array): void =>
    borrowing(heap, (scratch) => {
      const count = vectors.length / size;
      const values = scratch.store(Float64Array, vectors, roundUp(count, 4) * size);
      const panels = scratch.own(blockBytes(count, size, true));
      const rows = { ...job, stride, size: count, values, valuesStride: size, panels, depth: size, steps: size };
      atOnce(runStrips(heap, "solve-rows", rows, (count * size * size) / 2));
      vectors.set(scratch.numbers(values, vectors.length));
    });

  return {
    solveLower(b) {
      if (b.length === size) return solveLower(b);
      for (let at = 0; at < b.length; at += SOLVED_AT_ONCE * size)
        solveMany(b.subarray(at, at + SOLVED_AT_ONCE * size));
      return b;
    },
    solveUpper: solveOne(squareJob("solve-upper", job)),
    diagonal: () => diagonalOf(arena.numbers(job.square, stride * stride), stride).slice(0, size),
    inverse: () => invert(heap, job),
    release: () => arena.dispose(),
  };
}
