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
import { Packed } from "./packed.ts";
import { columnSums, multiply, multiplyTransposed, rowSquares, sandwich } from "./products.ts";
import { residentOf, stageDense } from "./staged.ts";

export const wasmBackend: Backend = {
  name: "wasm",
  // Scattered entries gain little from SIMD, and a staged copy of them could not be rewritten in place.
  stage: async (matrix) => (matrix.kind === "dense" ? stageDense(await openHeap(), matrix) : stageInPlace(matrix)),
  load: async (problem) => load(await openHeap(), problem),
};

function load(heap: Heap, problem: Problem): LoadedProblem {
  return filling(heap, (arena) => {
    const packed = residentOf(problem.design) ?? new Packed(arena, problem.design);
    return loaded(arena, packed, new Structure(() => packed.view()), problem.family, problem);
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
    restrict: async (columns) => load(heap, { ...response, family, design: structure.select(columns) }),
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
