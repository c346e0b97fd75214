// The two halves of a sandwich, as lower triangles. A row a has the standardised columns, and then the intercept's 1.
import { type MatrixInputs, selectInputs } from "../../encode/inputs.ts";
import { DISTRIBUTIONS } from "../../families/distributions.ts";
import { allRows } from "../../io/table.ts";
import { forEachBlock, type Matrix } from "../../linalg/matrix.ts";
import { scale, sum } from "../../linalg/vector.ts";
import type { Training } from "../../solver/training.ts";
import type { FittedRows } from "./fitted-rows.ts";

async function weightedSquares({ objective }: Training, weights: Float64Array): Promise<Float64Array> {
  const [gram] = await objective.gram(allRows(weights.length), [weights], true);
  return gram;
}

/** Σ w·information·a·aᵀ. `hessian` is the solver's own at the optimum, which often differs only in its units. */
export async function expectedInformation(
  training: Training,
  { dataset, weights, information }: FittedRows,
  hessian: Float64Array,
): Promise<Float64Array> {
  const { lossUnit, marginUnit } = training.units;
  if (DISTRIBUTIONS[dataset.meaning.family].isCanonical) {
    return scale(hessian.slice(), sum(weights) * (lossUnit / marginUnit ** 2));
  }
  const rowWeights = weights.map((weight, i) => weight * information[i]);
  return weightedSquares(training, rowWeights);
}

/** Visits each row in order, with a function that adds a multiple of it to a vector. */
function forEachRow(matrix: Matrix, visit: (row: number, addTo: (out: Float64Array, factor: number) => void) => void) {
  const { columns } = matrix;
  if (matrix.kind === "dense") {
    forEachBlock(matrix, (block, first, count) => {
      for (let i = 0; i < count; i++) {
        visit(first + i, (out, factor) => {
          for (let j = 0; j < columns; j++) out[j] += factor * block[i * columns + j];
        });
      }
    });
    return;
  }
  const { rowStart, columnIndex, values } = matrix;
  for (let row = 0; row < matrix.rows; row++) {
    visit(row, (out, factor) => {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) out[columnIndex[k]] += factor * values[k];
    });
  }
}

/** Σ s·sᵀ over clusters, where s = Σ score·a over a cluster's rows. They are read cluster after cluster. */
function clusterSquares({ data, kept, scales, moments }: Training, scores: Float64Array, clusters: Int32Array) {
  const order = allRows(scores.length).sort((a, b) => clusters[a] - clusters[b]);
  const { matrix } = selectInputs({ kind: "matrix", matrix: data.matrix }, order) as MatrixInputs;
  const size = kept.length + Number(data.intercept);
  const squares = new Float64Array(size * size);
  const raw = new Float64Array(matrix.columns);
  const s = new Float64Array(size);
  let total = 0;
  forEachRow(matrix, (at, addTo) => {
    addTo(raw, scores[order[at]]);
    total += scores[order[at]];
    if (clusters[order[at + 1]] === clusters[order[at]]) return;
    s.fill(total);
    kept.forEach((j, k) => {
      s[k] = (raw[j] - (data.intercept ? total * moments.means[j] : 0)) * scales[k];
      raw[j] = 0;
    });
    for (let j = 0; j < size; j++) for (let k = 0; k <= j; k++) squares[j * size + k] += s[j] * s[k];
    total = 0;
  });
  return squares;
}

/** The scores' own scatter: HC0 with sampling weights, or its sum within G clusters times G/(G − 1). */
export async function scoreScatter(
  training: Training,
  { dataset, weights, slopes }: FittedRows,
): Promise<Float64Array> {
  const scores = weights.map((weight, i) => weight * slopes[i]);
  const { clusters } = dataset;
  if (!clusters) {
    const squares = scores.map((score) => score * score);
    return weightedSquares(training, squares);
  }
  const count = new Set(clusters).size;
  return scale(clusterSquares(training, scores, clusters), count / (count - 1));
}
