import { paced } from "../../descent/breathe.ts";
import type { GradientSource } from "../../descent/iterate.ts";
import { selectCodedRows } from "../../linalg/blocks.ts";
import type { DenseMatrix } from "../../linalg/matrix.ts";
import type { Backend, LoadedProblem, Outcomes, Staging } from "../backend.ts";
import { rowsDesign, selectedDesign } from "../design.ts";
import { hostLoss, hostStepping } from "../host.ts";
import { stageInPlace } from "../reference/staged.ts";
import { type Arena, filling } from "./arena.ts";
import { binSums } from "./bins.ts";
import { changeSources } from "./change.ts";
import { factor } from "./factor.ts";
import { kernelLoss } from "./gradient.ts";
import { gram, gramOf, rowGram } from "./gram.ts";
import { openHeap } from "./heap.ts";
import { type Operator, operatorOf } from "./operator.ts";
import { copyColumns, copyRows } from "./outside.ts";
import { type Packed, pack } from "./packed.ts";
import { squaresOf, sumsOf, vectorProducts } from "./products.ts";
import { gatherRows } from "./samples.ts";
import { selectSparse } from "./select.ts";
import { stageDense } from "./staged-dense.ts";
import { stageOutside } from "./staged-outside.ts";
import { stageSparse } from "./staged-sparse.ts";

/** A smaller matrix is copied in less time than it takes to arrange anything else. */
const LEAST_OUTSIDE = 2 ** 15;

/**
 * Float32 numbers are never widened as a whole. Float64 ones need no second copy where they lie row by row and most
 * passes are in float32, which they are not in the preconditioner for more columns than rows.
 */
function staysOutside({ rows, columns, values, readSingles }: DenseMatrix, { use }: Staging): boolean {
  if (use === "beside-codes") return false;
  if (use === "sums" || readSingles) return true;
  return use === "one-fit" && values !== undefined && rows >= columns && rows * columns >= LEAST_OUTSIDE;
}

export const wasmBackend: Backend = {
  name: "wasm",
  async stage(matrix, staging) {
    // The kernels need a column, and they clear and add up sums for every column, in use or not.
    const isEmpty = matrix.kind === "dense" ? matrix.columns === 0 : matrix.columns > matrix.values.length;
    if (isEmpty) return stageInPlace(matrix, staging);
    const heap = await openHeap();
    if (matrix.kind === "sparse") return stageSparse(heap, matrix, staging);
    if (staysOutside(matrix, staging)) return stageOutside(heap, matrix, staging, staging.use !== "sums");
    return paced(stageDense(heap, matrix, staging.weights), staging.signal);
  },
  load: async (problem) =>
    filling(await openHeap(), (arena) =>
      loaded(arena, operatorOf(arena, pack(arena, problem.design), problem.lookups), problem),
    ),
};

function someColumns(arena: Arena, packed: Packed, columns: Int32Array): Packed {
  if (packed.outside) return copyColumns(arena, packed.outside, columns);
  if (packed.isSparse) return selectSparse(arena, packed, columns);
  return pack(
    arena,
    selectedDesign(() => packed.view(), columns),
  );
}

function someRows(arena: Arena, packed: Packed, rows: Int32Array): Packed {
  if (packed.outside && !packed.singles) return copyRows(arena, packed.outside, rows);
  if (!packed.isSparse) return gatherRows(arena, packed, rows);
  return pack(
    arena,
    rowsDesign(() => packed.view(), rows),
  );
}

/** Disposing of the result frees `arena`. */
function loaded(arena: Arena, operator: Operator, outcomes: Outcomes): LoadedProblem {
  const { heap } = arena;
  const { packed, lookups } = operator;
  const { outside } = packed;
  const { family, weights } = outcomes;
  const products = vectorProducts(operator);
  const loss = family.kernel ? kernelLoss(arena, operator, outcomes) : hostLoss(products, outcomes);

  const hasChanges = !packed.isSparse && !outside && lookups.length === 0 && family.kernel === "logistic";
  let sources: (() => GradientSource) | undefined;
  const changeSource = (): GradientSource => {
    sources ??= changeSources(arena, packed, weights, loss);
    return sources();
  };
  return {
    ...loss,
    ...products,
    ...hostStepping(loss, hasChanges ? changeSource : undefined),
    rowSquares: () => arena.numbers(squaresOf(packed), packed.rows).slice(),
    columnSums: (rowWeights, pivots) => sumsOf(packed, rowWeights, pivots),
    gram: (request) => paced(gram(packed, request), request.signal),
    rowGram: (columnWeights, signal) => paced(rowGram(packed, columnWeights), signal),
    binSums: (rows, requests) => binSums(operator, rows, requests),
    gramOf: (matrix, rowWeights, signal) => paced(gramOf(heap, matrix, rowWeights), signal),
    factor: (lower, diagonal, leastPivot) => factor(heap, lower, diagonal, leastPivot),
    view: () => packed.view(),
    restrict: async (columns, others) =>
      filling(heap, (own) => loaded(own, operatorOf(own, someColumns(own, packed, columns), others), outcomes)),
    onRows: async (rows, other) =>
      filling(heap, (own) => {
        const some = lookups.map((lookup) => selectCodedRows(lookup, rows));
        return loaded(own, operatorOf(own, someRows(own, packed, rows), some), other);
      }),
    withResponse: async (other) => filling(heap, (own) => loaded(own, operator, other)),
    dispose: () => arena.dispose(),
  };
}
