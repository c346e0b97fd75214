// Plain float64, written to be read. The other backends are tested against it.

import { rowReader, totalLoss } from "../../families/rows.ts";
import type { Backend, LoadedProblem, Problem } from "../backend.ts";
import { ridgeIterate } from "../ridge.ts";
import { loadRows } from "./rows.ts";

export const referenceBackend: Backend = { name: "reference", load: async (problem) => load(problem) };

function load(problem: Problem): LoadedProblem {
  const { design, family, targets, weights, offsets } = problem;
  const { rows, columns } = design;
  const { outputs } = family;
  const matrix = loadRows(design);

  function margins(x: Float64Array): Float64Array {
    const z = new Float64Array(outputs * rows);
    for (let c = 0; c < outputs; c++) {
      for (let i = 0; i < rows; i++) z[c * rows + i] = matrix.dot(i, x, c * columns) + (offsets ? offsets[i] : 0);
    }
    return z;
  }

  type Visit = (row: number, output: number, slope: number, curvature: number) => void;
  function forEachDerivative(x: Float64Array, visit: Visit): void {
    const marginsOf = rowReader(family, margins(x));
    const slopes = new Float64Array(outputs);
    const curvatures = new Float64Array(outputs);
    for (let i = 0; i < rows; i++) {
      family.derivatives(marginsOf(i), targets[i], slopes, curvatures);
      for (let c = 0; c < outputs; c++) visit(i, c, slopes[c], curvatures[c]);
    }
  }

  /** Aᵀ·W·slopes */
  function gradient(x: Float64Array): Float64Array {
    const g = new Float64Array(x.length);
    forEachDerivative(x, (i, c, slope) => {
      if (weights[i] > 0) matrix.addTo(i, weights[i] * slope, g, c * columns);
    });
    return g;
  }

  return {
    gradient,
    margins,
    loss: (x) => totalLoss(family, margins(x), problem),
    curvatures(x) {
      const all = new Float64Array(outputs * rows);
      forEachDerivative(x, (i, c, _slope, curvature) => {
        all[c * rows + i] = curvature;
      });
      return all;
    },
    rowSquares() {
      const squares = new Float64Array(rows);
      for (let i = 0; i < rows; i++) {
        matrix.forEachEntry(i, (_, value) => {
          squares[i] += value * value;
        });
      }
      return squares;
    },
    gram: async (request) =>
      request.weights.map((rowWeights) => {
        const gram = new Float64Array(columns * columns);
        request.rows.forEach((i, k) => {
          matrix.forEachEntry(i, (j, value) => matrix.addTo(i, rowWeights[k] * value, gram, j * columns));
        });
        return gram;
      }),
    source: async () => ({ gradient }),
    iterates: async (start, lambda, count) =>
      Array.from({ length: count }, () => ridgeIterate({ gradient }, start, lambda)),
    dispose() {},
  };
}
