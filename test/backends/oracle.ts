// Seeded problems, and their gradients straight from the definitions. It shares no arithmetic with any backend.
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { normal, seededUniform } from "../../src/random.ts";

export const range = (length) => Array.from({ length }, (_, index) => index);
export const dot = (a, b) => a.reduce((sum, value, j) => sum + value * b[j], 0);
export const size = (a) => Math.sqrt(dot(a, a));
export const plus = (a, factor, b) => Float64Array.from(a, (value, j) => value + factor * b[j]);
export const distance = (a, b) => size(plus(a, -1, b));

export function randomVector(length, scale, seed) {
  const uniform = seededUniform(seed);
  return Float64Array.from({ length }, () => scale * normal(uniform));
}

/** Sparse rows of `table`, as a design. */
export function sparseDesign(table, columns) {
  const entries = table.map((row) => range(columns).filter((j) => row[j] !== 0));
  return {
    kind: "sparse",
    rows: table.length,
    columns,
    entries: entries.reduce((count, row) => count + row.length, 0),
    write({ rowStart, columnIndex, values }) {
      let next = 0;
      rowStart[0] = 0;
      for (const [i, row] of entries.entries()) {
        for (const j of row) {
          columnIndex[next] = j;
          values[next++] = table[i][j];
        }
        rowStart[i + 1] = next;
      }
    },
  };
}

/** A sparse problem has an empty first column and, unless `bare`, a full last one; then some rows are empty too. */
export function makeProblem({ rows, columns, outputs = 1, sparse = false, weighted = false, bare = false, seed = 1 }) {
  const uniform = seededUniform(seed + 1000 * rows + columns);
  const cell = (j) => {
    if (!sparse || columns === 1) return normal(uniform);
    if (j === columns - 1 && !bare) return 1;
    return j > 0 && uniform() < 0.15 ? normal(uniform) : 0;
  };
  const table = range(rows).map(() => range(columns).map(cell));
  const labels = Int32Array.from(table, () => Math.floor(uniform() * Math.max(2, outputs)));
  const raw = table.map((_, i) => (weighted ? (i % 7 === 3 ? 0 : Math.exp(2 * normal(uniform))) : 1));
  const total = raw.reduce((a, b) => a + b);
  const design = sparse ? sparseDesign(table, columns) : denseMatrix(rows, columns, Float64Array.from(table.flat()));
  return { table, design, labels, outputs, weights: Float64Array.from(raw, (weight) => weight / total) };
}

/** Two classes are a softmax whose first margin is 0. */
function classMargins({ outputs }, row, x) {
  const margins = range(outputs).map((c) => dot(row, x.subarray(c * row.length)));
  return outputs === 1 ? [0, ...margins] : margins;
}

function logSumExp(z) {
  const top = Math.max(...z);
  return top + Math.log(z.reduce((sum, value) => sum + Math.exp(value - top), 0));
}

function softmax(z) {
  const total = logSumExp(z);
  return z.map((value) => Math.exp(value - total));
}

/** Σᵢ wᵢ·f(row i)[c]·aᵢ for each output c. */
function backProject({ table, weights, outputs, design: { columns } }, f) {
  const result = new Float64Array(outputs * columns);
  for (const [i, row] of table.entries()) {
    for (const [c, value] of f(row, i).slice(-outputs).entries()) {
      for (let j = 0; j < columns; j++) result[c * columns + j] += weights[i] * value * row[j];
    }
  }
  return result;
}

export const gradientAt = (problem, x) =>
  backProject(problem, (row, i) =>
    softmax(classMargins(problem, row, x)).map((p, c) => p - +(c === problem.labels[i])),
  );

/** By pairs of classes, q_c − p_c = Σₖ (q_c·pₖ − p_c·qₖ), and each term is a product with expm1, which cannot cancel. */
export const changeAt = (problem, x, s) =>
  backProject(problem, (row) => {
    const z = classMargins(problem, row, x);
    const dz = classMargins(problem, row, s);
    const p = softmax(z);
    const q = softmax(z.map((value, c) => value + dz[c]));
    const term = (c, k) =>
      dz[c] > dz[k] ? -q[c] * p[k] * Math.expm1(dz[k] - dz[c]) : p[c] * q[k] * Math.expm1(dz[c] - dz[k]);
    return z.map((_, c) => z.reduce((sum, _value, k) => sum + term(c, k), 0));
  });

export function evaluationAt(problem, x) {
  const z = problem.table.map((row) => classMargins(problem, row, x));
  const byOutput = (rows) => range(problem.outputs).flatMap((c) => rows.map((row) => row.at(c - problem.outputs)));
  return {
    loss: z.reduce((sum, row, i) => sum + problem.weights[i] * (logSumExp(row) - row[problem.labels[i]]), 0),
    margins: byOutput(z),
    probabilities: byOutput(z.map(softmax)),
  };
}

/** The lower triangle of Σ w·a·aᵀ. */
export function gramOf({ table, design: { columns } }, rows, weights) {
  const gram = new Float64Array(columns * columns);
  for (const [place, i] of rows.entries()) {
    for (const [j, value] of table[i].entries()) {
      if (value !== 0) for (let k = 0; k <= j; k++) gram[j * columns + k] += weights[place] * value * table[i][k];
    }
  }
  return gram;
}
