// The blocked kernels at sizes that take several blocks, slabs and strips.
import { expect, onTestFinished, test } from "vitest";
import { sparseArrays } from "../../src/backends/design.ts";
import { referenceBackend } from "../../src/backends/reference/index.ts";
import { openHeap } from "../../src/backends/wasm/heap.ts";
import { wasmBackend } from "../../src/backends/wasm/index.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { atOnce } from "../../src/linalg/task.ts";
import { platform } from "../../src/platform.ts";
import { seededUniform } from "../../src/random.ts";
import { toCsr } from "../support/problems.ts";
import { classes, distance, dot, randomVector, range, size } from "./oracle.ts";

async function load(rows, columns, values = randomVector(rows * columns, 1, 1)) {
  const weights = new Float64Array(rows).fill(1 / rows);
  const design = denseMatrix(rows, columns, values);
  const loaded = await wasmBackend.load({ design, ...classes(new Int32Array(rows)), weights });
  onTestFinished(() => loaded.dispose());
  const gram = async (exact) =>
    (await loaded.gram({ rows: Int32Array.from(range(rows)), weights: [weights], exact }))[0];
  return { loaded, gram };
}

const times = (lower, v) =>
  v.map((_, j) => v.reduce((sum, value, k) => sum + value * lower[Math.max(j, k) * v.length + Math.min(j, k)], 0));
const diagonalOf = (lower, length) => Float64Array.from(range(length), (j) => lower[j * length + j]);

test.each([1, 7, 88, 89, 301])("a factor of size %i solves its matrix, for one vector or many", async (columns) => {
  const { loaded, gram } = await load(2 * columns + 5, columns);
  const lower = await gram(true);
  const factor = atOnce(loaded.factor(lower, diagonalOf(lower, columns), 1e-12));
  const b = randomVector(columns, 1, 2);
  expect(distance(times(lower, factor.solveUpper(factor.solveLower(b.slice()))), b)).toBeLessThan(1e-12 * size(b));

  const vectors = range(11).map((seed) => randomVector(columns, 1, seed).fill(0, 0, 9 * seed));
  const joined = (list) => Float64Array.from(list.flatMap((vector) => [...vector]));
  const oneByOne = joined(vectors.map((vector) => factor.solveLower(vector.slice())));
  expect(distance(factor.solveLower(joined(vectors)), oneByOne)).toBeLessThan(1e-13 * size(oneByOne));
  factor.release();
});

test("the factor of a matrix of too low a rank leaves out its last columns", async () => {
  const { loaded, gram } = await load(150, 200);
  const lower = await gram(true);
  const factor = atOnce(loaded.factor(lower, diagonalOf(lower, 200), 1e-9));
  expect(factor.dependent).toEqual(range(200).slice(150));
  const x = randomVector(200, 1, 2).fill(0, 150);
  expect(distance(factor.solveUpper(factor.solveLower(times(lower, x))), x)).toBeLessThan(1e-7);
  factor.release();
});

test("a rough Gram matrix keeps a direction with a millionth of the variance, beside a huge row", async () => {
  const [rows, columns] = [9001, 43];
  const values = randomVector(rows * columns, 1, 1);
  for (let i = 0; i < rows; i++) values[i * columns + 1] = values[i * columns] + 1e-3 * values[i * columns + 1];
  values[5000 * columns + 7] = 1e6;
  const { loaded, gram } = await load(rows, columns, values);
  const [exact, rough] = [await gram(true), await gram(false)];
  const weak = new Float64Array(columns).fill(1, 0, 1).fill(-1, 1, 2);
  for (const v of [weak, randomVector(columns, 1, 3)]) {
    const expected = size(loaded.multiply(v)) ** 2 / rows;
    expect(dot(v, times(exact, v)) / expected).toBeCloseTo(1, 7);
    expect(Math.abs(dot(v, times(rough, v)) / expected - 1)).toBeLessThan(v === weak ? 0.1 : 1e-4);
  }
});

test("AAᵀ over many blocks of columns", async () => {
  const { loaded } = await load(13, 20_001);
  const weights = randomVector(20_001, 1, 2).map(Math.abs);
  const r = randomVector(13, 1, 3);
  const expected = loaded.multiply(loaded.multiplyTransposed(r).map((value, j) => value * weights[j]));
  expect(distance(times(await loaded.rowGram(weights), r), expected)).toBeLessThan(1e-4 * size(expected));
});

const randomTransform = (kept, intercept) => ({
  kept: Int32Array.from(kept),
  shifts: randomVector(kept.length, 1, 2),
  scales: randomVector(kept.length, 1, 3),
  intercept,
});

test.each([
  [true, (j) => j >= 0],
  [true, (j) => j % 5 !== 2],
  [false, (j) => j >= 0],
  [true, () => false],
])("staged rows become the plain design (case %#)", async (intercept, keeps) => {
  const [rows, columns] = [3001, 37];
  const matrix = denseMatrix(rows, columns, randomVector(rows * columns, 3, 1));
  const transform = randomTransform(range(columns).filter(keeps), intercept);
  const weights = randomVector(rows, 1, 4).map(Math.abs);
  const results = [];
  for (const backend of [wasmBackend, referenceBackend]) {
    const staged = await backend.stage(matrix, { weights });
    const sums = { ...staged.sums(), full: staged.full };
    const design = staged.standardize(transform);
    const values = new Float64Array(rows * design.columns);
    design.readRows(0, rows, values);
    const loaded = await backend.load({ design, ...classes(new Int32Array(rows)), weights });
    results.push({ ...sums, values, squares: loaded.rowSquares() });
    loaded.dispose();
    staged.dispose();
  }
  for (const [name, expected] of Object.entries(results[1])) {
    expect(distance(results[0][name], expected), name).toBeLessThanOrEqual(1e-13 * size(expected));
  }
});

test.each([
  ["several slabs", 9001, 120, 0.4, true],
  ["no intercept", 301, 40, 0.1, false],
  ["wide indices that become narrow", 23, 70_000, 0.01, true],
])(
  "staged sparse rows, and some columns of them, become the plain design: %s",
  async (_, rows, columns, density, intercept) => {
    const uniform = seededUniform(1);
    const X = range(rows).map(() =>
      Float64Array.from({ length: columns }, (_, j) => (j === 3 || uniform() < density ? 1 + uniform() : 0)),
    );
    const matrix = { kind: "sparse", ...toCsr(X) };
    const transform = randomTransform(
      range(columns).filter((j) => j % 5 !== 2),
      intercept,
    );
    const weights = randomVector(rows, 1, 4).map(Math.abs);
    const results = [];
    for (const backend of [wasmBackend, referenceBackend]) {
      const staged = await backend.stage(matrix, { weights });
      const sums = { ...staged.sums(), full: staged.full };
      const design = staged.standardize(transform);
      const loaded = await backend.load({ design, ...classes(new Int32Array(rows)), weights });
      const some = await loaded.restrict(Int32Array.of(0, 2, 9, design.columns - 1));
      results.push({ ...sums, ...sparseArrays(design), products: some.multiply(Float64Array.of(1, 2, 3, 4)) });
      for (const held of [some, loaded, staged]) held.dispose();
    }
    expect(results[0].full.indexOf(1)).toBe(3);
    for (const [name, expected] of Object.entries(results[1])) {
      expect(results[0][name].length, name).toBe(expected.length);
      expect(distance(results[0][name], expected), name).toBeLessThanOrEqual(1e-13 * size(expected));
    }
  },
);

test.runIf(platform.cores() > 1)("helper threads take part in a Gram matrix and in a factorisation", async () => {
  const { loaded, gram } = await load(1000, 500);
  const heap = await openHeap();
  const lower = await gram(false);
  for (const work of [() => gram(false), () => atOnce(loaded.factor(lower, diagonalOf(lower, 500), 0)).release()]) {
    const before = heap.helped;
    const helpedSince = async () => {
      await work();
      return heap.helped - before;
    };
    await expect.poll(helpedSince, { timeout: 60_000 }).toBeGreaterThan(0);
  }
});
