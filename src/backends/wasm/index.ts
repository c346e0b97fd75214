import type { GradientSource } from "../../descent/iterate.ts";
import type { Family, Response } from "../../families/family.ts";
import type { Backend, LoadedProblem, Problem } from "../backend.ts";
import { stageInPlace } from "../reference/staged.ts";
import { ridgeIterate } from "../ridge.ts";
import { Structure } from "../structure.ts";
import { type Arena, filling } from "./arena.ts";
import { changeSources } from "./change.ts";
import { factor } from "./factor.ts";
import { exactPass } from "./gradient.ts";
import { gram, rowGram } from "./gram.ts";
import { type Heap, openHeap } from "./heap.ts";
import { type Packed, pack } from "./packed.ts";
import { columnSums, multiply, multiplyTransposed, rowSquares, sandwich } from "./products.ts";
import { selectSparse } from "./select.ts";
import { stageDense } from "./staged-dense.ts";
import { stageSparse } from "./staged-sparse.ts";

export const wasmBackend: Backend = {
  name: "wasm",
  async stage(matrix) {
    const heap = await openHeap();
    if (matrix.kind === "dense") return stageDense(heap, matrix);
    // The kernels clear and add up sums for every column, in use or not.
    return matrix.columns > matrix.values.length ? stageInPlace(matrix) : stageSparse(heap, matrix);
  },
  load: async (problem) => load(await openHeap(), problem, (arena) => pack(arena, problem.design)),
};

function load(heap: Heap, loss: Omit<Problem, "design">, fill: (arena: Arena) => Packed): LoadedProblem {
  return filling(heap, (arena) => {
    const packed = fill(arena);
    return loaded(arena, packed, new Structure(() => packed.view()), loss.family, loss);
  });
}

/** Disposing of it frees `arena`. */
function loaded(arena: Arena, packed: Packed, structure: Structure, family: Family, response: Response): LoadedProblem {
  const { heap } = arena;
  const exact = exactPass(arena, packed, family, response);
  const exactSource = (): GradientSource => ({ gradient: exact.gradient });
  let runSource: (() => GradientSource) | undefined;
  return {
    ...exact,
    multiply: (vectors) => multiply(packed, vectors),
    multiplyTransposed: (vectors) => multiplyTransposed(packed, vectors),
    rowSquares: () => rowSquares(packed),
    columnSums: (weights, pivots) => columnSums(heap, packed.plan(1), weights, pivots),
    gram: async (request) => gram(packed, request),
    rowGram: async (weights) => rowGram(packed, weights),
    sandwich: async (rows, vectors) => sandwich(packed, rows, vectors),
    factor: (lower, diagonal, leastPivot) => factor(heap, lower, diagonal, leastPivot),
    structure,
    restrict: async (columns) =>
      load(heap, { ...response, family }, (own) =>
        packed.isSparse ? selectSparse(own, packed, columns) : pack(own, structure.select(columns)),
      ),
    withResponse: async (other) => filling(heap, (own) => loaded(own, packed, structure, family, other)),
    source: async () => exactSource(),
    async iterates(start, lambda, count) {
      const hasChanges = !packed.isSparse && family.kernel === "logistic";
      runSource ??= hasChanges ? changeSources(arena, packed, response.weights, exact) : exactSource;
      return Array.from({ length: count }, runSource).map((source) => ridgeIterate(source, start, lambda));
    },
    dispose: () => arena.dispose(),
  };
}
