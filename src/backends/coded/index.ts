// A coded design on a backend: it turns vectors of the design's columns into those of the backend's, and back.
import { selectCodedRows } from "../../linalg/blocks.ts";
import { gather, scatter } from "../../linalg/vector.ts";
import type { LoadedProblem } from "../backend.ts";
import { widthWith } from "../design.ts";
import { hostStepping } from "../host.ts";
import { codeCount, fromCodes, lookupOf, type Parts, selectParts, toCodes } from "./design.ts";
import { codedGram } from "./gram.ts";
import { addRowSquares, joinSums } from "./sums.ts";

/** `held` has the dense or sparse columns, and a lookup for each block. Disposing of the result frees it. */
export function codedProblem(held: LoadedProblem, parts: Parts): LoadedProblem {
  const { columns, plainPlaces, blocks } = parts;
  const plainColumns = held.view().columns;
  const width = widthWith(plainColumns, blocks.map(lookupOf));

  /** From the design's vectors to the backend's, or by the transposed map in the other direction. */
  function convert(vectors: Float64Array, isForward: boolean): Float64Array {
    const count = vectors.length / (isForward ? columns : width);
    const out = new Float64Array(count * (isForward ? width : columns));
    for (let c = 0; c < count; c++) {
      const own = (isForward ? vectors : out).subarray(c * columns, (c + 1) * columns);
      const stored = (isForward ? out : vectors).subarray(c * width, (c + 1) * width);
      if (isForward) stored.set(gather(own, plainPlaces));
      else scatter(stored, plainPlaces, own);
      for (let b = 0, first = plainColumns; b < blocks.length; first += codeCount(blocks[b++])) {
        (isForward ? toCodes : fromCodes)(blocks[b], own, stored.subarray(first));
      }
    }
    return out;
  }
  const expand = (x: Float64Array): Float64Array => convert(x, true);
  const contract = (g: Float64Array): Float64Array => convert(g, false);
  const gradient = (x: Float64Array): Float64Array => contract(held.gradient(expand(x)));

  return {
    gradient,
    estimate:
      held.estimate &&
      (async (x) => {
        const g = await held.estimate?.(expand(x));
        return g && contract(g);
      }),
    loss: (x) => held.loss(expand(x)),
    linearPredictors: (x) => held.linearPredictors(expand(x)),
    curvatures: (x, spent) => held.curvatures(expand(x), spent),

    multiply: (vectors) => held.multiply(expand(vectors)),
    multiplyTransposed: (vectors) => contract(held.multiplyTransposed(vectors)),
    sandwich: async (rows, vectors) => contract(await held.sandwich(rows, expand(vectors))),

    rowSquares: () => blocks.reduce(addRowSquares, plainPlaces.length ? held.rowSquares() : held.rowSquares().fill(0)),
    columnSums: (weights, pivots) =>
      joinSums(parts, held.columnSums(weights, pivots && gather(pivots, plainPlaces)), weights, pivots),
    async gram({ rows, weights, signal }) {
      const grams: Float64Array[] = [];
      for (const set of weights) grams.push(await codedGram(held, parts, { rows, weights: set }, signal));
      return grams;
    },
    rowGram: () => Promise.reject(new Error("Only a dense design has a Gram matrix of its rows.")),
    binSums: held.binSums,
    gramOf: held.gramOf,
    factor: held.factor,
    roughFactor: held.roughFactor,

    ...hostStepping({ gradient }),

    view: held.view,
    coded: {
      lookups: blocks.length,
      parts,
      held,
    },
    async restrict(chosen) {
      const { plainKept, ...some } = selectParts(parts, chosen);
      return codedProblem(
        await held.restrict(plainKept.length ? plainKept : Int32Array.of(0), some.blocks.map(lookupOf)),
        some,
      );
    },
    onRows: async (rows, outcomes) =>
      codedProblem(await held.onRows(rows, outcomes), {
        ...parts,
        blocks: blocks.map((block) => selectCodedRows(block, rows)),
      }),
    withResponse: async (outcomes) => codedProblem(await held.withResponse(outcomes), parts),
    together:
      held.together && (async (all) => (await held.together?.(all))?.map((one) => codedProblem(one, parts)) ?? []),
    dispose: () => held.dispose(),
  };
}
