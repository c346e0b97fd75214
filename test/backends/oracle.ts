// Seeded problems, and their gradients straight from the definitions. It shares no arithmetic with any backend.
import { binomial } from "../../src/families/binomial.ts";
import { gaussian } from "../../src/families/gaussian.ts";
import { tweedie } from "../../src/families/tweedie.ts";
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

/**
 * Widens `table` by a block of each kind: with and without a table of its own, and with and without multipliers. The
 * last of the given columns stays last. Returns the coded design.
 */
function addCodedBlocks(table, plain, uniform) {
  const last = table.map((row) => row.pop());
  const blocks = [
    [5, 3, false],
    [40, 4, true],
    [9, 0, false],
    [6, 0, true],
  ].map(([count, width, isMultiplied], lookup) => {
    const columns = width || count;
    const first = table[0].length;
    const entries = width ? randomVector(count * width, 1, count) : undefined;
    const codes = Int32Array.from(table, () => Math.floor(uniform() * (count + 1)) - 1);
    const multipliers = isMultiplied ? Float64Array.from(table, () => 2 * uniform() - 1) : undefined;
    const scales = Float64Array.from({ length: columns }, () => 0.5 + uniform());
    const entry = (code, k) => (code < 0 ? 0 : entries ? entries[code * width + k] : Number(code === k));
    for (const [i, row] of table.entries()) {
      row.push(...range(columns).map((k) => entry(codes[i], k) * scales[k] * (multipliers?.[i] ?? 1)));
    }
    const places = Int32Array.from(range(columns), (k) => first + k);
    return { kind: "indexed", rows: table.length, columns, codes, table: entries, multipliers, scales, places, lookup };
  });
  for (const [i, row] of table.entries()) row.push(last[i]);
  const columns = table[0].length;
  const plainPlaces = Int32Array.from([...range(plain.columns - 1), columns - 1]);
  return { kind: "coded", rows: table.length, columns, plain, plainPlaces, blocks };
}

export const classes = (labels, outputs = 1) => ({
  targets: Float64Array.from(labels),
  family: binomial(Math.max(2, outputs)),
});

/**
 * A `power` makes the target numeric: 0 is Gaussian.
 * A sparse problem has an empty first column and, unless `bare`, a full last one; then some rows are empty too.
 */
export function makeProblem(shape) {
  const { rows, columns, outputs = 1, sparse = false, weighted = false, bare = false, seed = 1, power, offset } = shape;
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
  const plain = sparse
    ? sparseDesign(structuredClone(table), columns)
    : denseMatrix(rows, columns, Float64Array.from(table.flat()));
  const design = shape.coded ? addCodedBlocks(table, plain, uniform) : plain;
  const weights = Float64Array.from(raw, (weight) => weight / total);
  const offsets = offset ? randomVector(rows, 0.5, seed) : undefined;
  const problem = { table, design, labels, outputs, power, weights, offsets };
  if (power === undefined) return { ...problem, ...classes(labels, outputs) };
  const targets = Float64Array.from(labels, (label) => (label || power === 2 ? Math.exp(normal(uniform)) : 0));
  return { ...problem, targets, family: power === 0 ? gaussian : tweedie(power) };
}

/** Two classes are a softmax whose first linear predictor is 0. A move has no offset. */
function classLinearPredictors({ outputs }, row, x, offset = 0) {
  const etas = range(outputs).map((c) => dot(row, x.subarray(c * row.length)) + offset);
  return outputs === 1 ? [0, ...etas] : etas;
}

/** Half the unit deviance and its derivatives, as textbooks write them in the mean μ, and the slope's change over dz. */
function quantityRow({ power: p, targets }, [, z], i, dz = 0) {
  const y = targets[i];
  if (p === 0) return { loss: (y - z) ** 2 / 2, slope: z - y, curvature: 1, change: dz };
  const mu = Math.exp(z);
  const losses = {
    1: () => (y > 0 ? y * Math.log(y / mu) : 0) - y + mu,
    2: () => Math.log(mu / y) + y / mu - 1,
    between: () => y ** (2 - p) / (1 - p) / (2 - p) - (y * mu ** (1 - p)) / (1 - p) + mu ** (2 - p) / (2 - p),
  };
  return {
    loss: (losses[p] ?? losses.between)(),
    slope: (mu - y) * mu ** (1 - p),
    curvature: (2 - p) * mu ** (2 - p) + (p - 1) * y * mu ** (1 - p),
    change: mu ** (2 - p) * Math.expm1((2 - p) * dz) - y * mu ** (1 - p) * Math.expm1((1 - p) * dz),
  };
}

const isQuantity = (problem) => problem.power !== undefined;
const etasAt = (problem, i, x) => classLinearPredictors(problem, problem.table[i], x, problem.offsets?.[i]);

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
  backProject(problem, (_, i) => {
    const z = etasAt(problem, i, x);
    return isQuantity(problem)
      ? [quantityRow(problem, z, i).slope]
      : softmax(z).map((p, c) => p - +(c === problem.labels[i]));
  });

/** By pairs of classes, q_c − p_c = Σₖ (q_c·pₖ − p_c·qₖ), and each term is a product with expm1, which cannot cancel. */
export const changeAt = (problem, x, s) =>
  backProject(problem, (row, i) => {
    const z = etasAt(problem, i, x);
    const dz = classLinearPredictors(problem, row, s);
    if (isQuantity(problem)) return [quantityRow(problem, z, i, dz[1]).change];
    const p = softmax(z);
    const q = softmax(z.map((value, c) => value + dz[c]));
    const term = (c, k) =>
      dz[c] > dz[k] ? -q[c] * p[k] * Math.expm1(dz[k] - dz[c]) : p[c] * q[k] * Math.expm1(dz[c] - dz[k]);
    return z.map((_, c) => z.reduce((sum, _value, k) => sum + term(c, k), 0));
  });

export function evaluationAt(problem, x) {
  const z = problem.table.map((_, i) => etasAt(problem, i, x));
  const fits = z.map((row, i) => {
    if (isQuantity(problem))
      return { ...quantityRow(problem, row, i), byOutput: [quantityRow(problem, row, i).curvature] };
    const p = softmax(row);
    return { loss: logSumExp(row) - row[problem.labels[i]], byOutput: problem.outputs > 1 ? p : [p[0] * p[1]] };
  });
  const byOutput = (rows) => range(problem.outputs).flatMap((c) => rows.map((row) => row.at(c - problem.outputs)));
  return {
    loss: fits.reduce((sum, { loss }, i) => sum + problem.weights[i] * loss, 0),
    etas: byOutput(z),
    curvatures: byOutput(fits.map((fit) => fit.byOutput)),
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

/** A device's changes of gradient for one move after another, from the point of the last float64 gradient. */
export function movesOf(loaded) {
  let anchors: Float64Array | undefined;
  return {
    gradient(x) {
      anchors = loaded.linearPredictors(x);
      return loaded.gradient(x);
    },
    async change(s) {
      const moved = await loaded.move(s.slice(), anchors);
      anchors = undefined;
      return moved?.change;
    },
  };
}
