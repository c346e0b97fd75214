import { binomial } from "../../families/binomial.ts";
import { type DenseMatrix, forEachBlock, type Matrix } from "../../linalg/matrix.ts";
import { computeMargins, type LinearFit, type Margins } from "../margins.ts";

/** A fold is scored once for each λ, so its columns are written out once and kept as long as its matrix. */
const columnsOf = new WeakMap<DenseMatrix, Float64Array>();

function byColumn(matrix: DenseMatrix): Float64Array {
  const { rows, columns } = matrix;
  const kept = columnsOf.get(matrix);
  if (kept) return kept;
  const values = new Float64Array(rows * columns);
  forEachBlock(matrix, (block, first, count) => {
    for (let j = 0; j < columns; j++) {
      for (let i = 0; i < count; i++) values[j * rows + first + i] = block[i * columns + j];
    }
  });
  columnsOf.set(matrix, values);
  return values;
}

/** Adds up the columns whose coefficient is not 0, four at a time. */
function addColumns(values: Float64Array, beta: ArrayLike<number>, out: Float64Array): Float64Array {
  const rows = out.length;
  const active: number[] = [];
  for (let j = 0; j < beta.length; j++) if (beta[j] !== 0) active.push(j);
  for (let k = 0; k < active.length; k += 4) {
    const weight = (offset: number): number => (k + offset < active.length ? beta[active[k + offset]] : 0);
    const start = (offset: number): number => (active[k + offset] ?? active[k]) * rows;
    const [w0, w1, w2, w3] = [weight(0), weight(1), weight(2), weight(3)];
    const [s0, s1, s2, s3] = [start(0), start(1), start(2), start(3)];
    for (let i = 0; i < rows; i++) {
      out[i] += w0 * values[s0 + i] + w1 * values[s1 + i] + (w2 * values[s2 + i] + w3 * values[s3 + i]);
    }
  }
  return out;
}

export function meanLogLoss(margins: Margins, labels: Int32Array, weights?: Float64Array): number {
  const family = binomial(Math.max(2, margins.length));
  const own = new Float64Array(margins.length);
  let loss = 0;
  let total = 0;
  for (let row = 0; row < labels.length; row++) {
    const weight = weights ? weights[row] : 1;
    for (let c = 0; c < own.length; c++) own[c] = margins[c][row];
    loss += weight * family.loss(own, labels[row]);
    total += weight;
  }
  return loss / total;
}

/** The weighted mean log loss. Pass the same matrix object each time: later calls are several times as fast. */
export function heldOutLogLoss(fit: LinearFit, matrix: Matrix, labels: Int32Array, weights?: Float64Array): number {
  if (matrix.kind === "sparse") return meanLogLoss(computeMargins(fit, matrix), labels, weights);
  const values = byColumn(matrix);
  const margins = fit.coefficients.map((beta, output) =>
    addColumns(values, beta, new Float64Array(matrix.rows).fill(fit.intercept[output])),
  );
  return meanLogLoss(margins, labels, weights);
}
