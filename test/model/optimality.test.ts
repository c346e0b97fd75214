import { describe, expect, test } from "vitest";
import { fit } from "../../src/index.ts";
import { METHODS } from "../../src/step/methods.ts";
import { BACKENDS, judge, largestGap, randomProblem, toCsr } from "../support/problems.ts";

async function expectOptimal(shape, options) {
  const { X, y, weights } = randomProblem(shape);
  const all = { ...options, tol: 1e-9, weights: options.weights ? weights : undefined };
  const model = await fit(shape.density < 1 ? toCsr(X) : X, y, all);
  const { objective, violation } = judge(model, X, y, all);
  expect(model.reason).toBe("converged");
  expect(violation).toBeLessThan(2e-8);
  expect(model.objective).toBeCloseTo(objective, 11);
  return model;
}

const combinations = [1, 0.3].flatMap((density) =>
  [2, 4].flatMap((classes) =>
    [false, true].flatMap((weights) => [0, 0.5, 1].map((l1Ratio) => ({ density, classes, weights, l1Ratio }))),
  ),
);

describe.each(BACKENDS)("the optimality conditions hold on %s", (backend) => {
  test.each(combinations.map((combination, seed) => ({ ...combination, seed })))(
    "density $density, $classes classes, weights $weights, L1 ratio $l1Ratio",
    async ({ density, classes, weights, l1Ratio, seed }) => {
      const shape = { seed, rows: 150 + seed, columns: 5 + (seed % 11), classes, density };
      const options = {
        backend,
        weights,
        l1Ratio,
        lambda: 0.02,
        standardize: seed % 4 !== 1,
        intercept: seed % 5 !== 2,
      };
      const model = await expectOptimal(shape, options);
      expect(model.iterations).toBeLessThanOrEqual(60);
      if (classes > 2) expect(model.intercept.reduce((sum, value) => sum + value)).toBeCloseTo(0, 12);
    },
  );

  test.each([
    ["sparse and wide", { rows: 120, columns: 2500, density: 0.02 }, 0],
    ["sparse and wide, elastic net", { rows: 120, columns: 2500, density: 0.02 }, 0.5],
    ["dense and wide", { rows: 40, columns: 1100 }, 0],
    ["wide, with three classes", { rows: 120, columns: 2500, density: 0.02, classes: 3 }, 0],
    ["a metric for each class", { rows: 150, columns: 70, classes: 16 }, 0],
    ["a metric for each class, lasso", { rows: 150, columns: 70, classes: 16 }, 1],
  ])("%s", async (_name, shape, l1Ratio) => {
    await expectOptimal({ seed: 7, ...shape }, { backend, l1Ratio, lambda: 0.05, weights: true });
  });
});

test("a sampled Hessian copes with columns that few rows hold", async () => {
  const { X, y } = randomProblem({ seed: 3, rows: 12_000, columns: 30 });
  for (const [i, row] of X.entries()) for (let j = 20; j < 30; j++) if (i % 2999 !== j) row[j] = 0;
  const model = await fit(X, y);
  expect(judge(model, X, y).violation).toBeLessThan(2e-8);
  expect(model.iterations).toBeLessThanOrEqual(40);
});

test("more columns than a 16-bit index holds", async () => {
  const [rows, width] = [70, 1000];
  const columnIndex = Int32Array.from({ length: rows * width }, (_, entry) => entry);
  const rowStart = Int32Array.from({ length: rows + 1 }, (_, i) => i * width);
  const X = { rows, columns: rows * width, rowStart, columnIndex, values: Float64Array.from(columnIndex, Math.cos) };
  const y = Array.from({ length: rows }, (_, i) => i % 2);
  const [wasm, reference] = await Promise.all(
    ["wasm", "reference"].map((backend) => fit(X, y, { backend, standardize: false })),
  );
  expect(wasm.converged).toBe(true);
  expect(largestGap(wasm.coefficients, reference.coefficients)).toBeLessThan(1e-7);
});

test("every method reaches the same model", async () => {
  const { X, y } = randomProblem({ seed: 5, rows: 200, columns: 6 });
  const expected = await fit(X, y);
  for (const method of METHODS) {
    const model = await fit(X, y, { method });
    expect(model).toMatchObject({ method, converged: true });
    expect(largestGap(model.predictProba(X), expected.predictProba(X))).toBeLessThan(1e-6);
  }
});

test("the lasso gives exact zeros, and an empty model for a large λ", async () => {
  const { X, y } = randomProblem({ seed: 11, rows: 200, columns: 20 });
  const zeros = async (lambda) =>
    (await fit(X, y, { l1Ratio: 1, lambda })).coefficients[0].filter((value) => value === 0).length;
  expect(await zeros(10)).toBe(20);
  expect(await zeros(0.03)).toBeGreaterThan(5);
  expect(await zeros(1e-7)).toBe(0);
});
