// Plain float64, written to be read. The other backends are tested against it.
import type { Backend, LoadedProblem, Problem } from "../backend.ts";
import { ridgeIterate } from "../ridge.ts";
import { rowLoss, rowProbabilities } from "./loss.ts";
import { loadRows } from "./rows.ts";

export const referenceBackend: Backend = { name: "reference", load: async (problem) => load(problem) };

function load({ design, labels, weights, outputs }: Problem): LoadedProblem {
  const { rows, columns } = design;
  const matrix = loadRows(design);
  const z = new Float64Array(outputs);
  const p = new Float64Array(outputs);
  const fitRow = (i: number, x: Float64Array): void => {
    for (let c = 0; c < outputs; c++) z[c] = matrix.dot(i, x, c * columns);
    rowProbabilities(z, p);
  };

  /** Aᵀ·W·(p − y) */
  const gradient = (x: Float64Array): Float64Array => {
    const g = new Float64Array(x.length);
    for (let i = 0; i < rows; i++) {
      fitRow(i, x);
      for (let c = 0; c < outputs; c++) {
        const y = outputs === 1 ? labels[i] : Number(labels[i] === c);
        matrix.addTo(i, weights[i] * (p[c] - y), g, c * columns);
      }
    }
    return g;
  };

  return {
    gradient,
    evaluate(x) {
      const margins = new Float64Array(outputs * rows);
      const probabilities = new Float64Array(outputs * rows);
      let loss = 0;
      for (let i = 0; i < rows; i++) {
        fitRow(i, x);
        loss += weights[i] * rowLoss(z, labels[i]);
        for (let c = 0; c < outputs; c++) {
          margins[c * rows + i] = z[c];
          probabilities[c * rows + i] = p[c];
        }
      }
      return { loss, margins, probabilities };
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
