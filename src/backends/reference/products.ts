import { factorise } from "../../linalg/cholesky.ts";
import type { LoadedProblem } from "../backend.ts";
import type { Rows } from "./rows.ts";

type Product =
  "multiply" | "multiplyTransposed" | "rowSquares" | "columnSums" | "gram" | "rowGram" | "sandwich" | "factor";

/** The products that know nothing of the loss. */
export function plainProducts(matrix: Rows): Pick<LoadedProblem, Product> {
  const { rows, columns } = matrix.stored;
  return {
    multiply(vectors) {
      const out = new Float64Array((vectors.length / columns) * rows);
      return out.map((_, at) => matrix.dot(at % rows, vectors, Math.floor(at / rows) * columns));
    },
    multiplyTransposed(vectors) {
      const out = new Float64Array((vectors.length / rows) * columns);
      for (const [at, factor] of vectors.entries())
        matrix.addTo(at % rows, factor, out, Math.floor(at / rows) * columns);
      return out;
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
    columnSums(weights, pivots) {
      const sums = { first: new Float64Array(columns), second: new Float64Array(columns) };
      for (let i = 0; i < rows; i++) {
        matrix.forEachEntry(i, (j, value) => {
          const distance = value - (pivots?.[j] ?? 0);
          sums.first[j] += weights[i] * distance;
          sums.second[j] += weights[i] * distance * distance;
        });
      }
      return sums;
    },
    gram: async (request) =>
      request.weights.map((rowWeights) => {
        const gram = new Float64Array(columns * columns);
        request.rows.forEach((i, k) => {
          matrix.forEachEntry(i, (j, value) => matrix.addTo(i, rowWeights[k] * value, gram, j * columns));
        });
        return gram;
      }),
    async rowGram(weights) {
      const gram = new Float64Array(rows * rows);
      for (let i = 0; i < rows; i++) {
        const weighted = new Float64Array(columns);
        matrix.forEachEntry(i, (j, value) => {
          weighted[j] = weights[j] * value;
        });
        for (let k = 0; k <= i; k++) gram[i * rows + k] = matrix.dot(k, weighted, 0);
      }
      return gram;
    },
    async sandwich(chosen, vectors) {
      const out = new Float64Array(vectors.length);
      for (let start = 0; start < vectors.length; start += columns) {
        for (const [k, i] of chosen.rows.entries())
          matrix.addTo(i, chosen.weights[k] * matrix.dot(i, vectors, start), out, start);
      }
      return out;
    },
    factor: factorise,
  };
}
