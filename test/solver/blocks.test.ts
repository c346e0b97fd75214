// A fit on blocks of codes must be the fit on the same columns written out.
import { describe, expect, onTestFinished, test } from "vitest";
import { binomial } from "../../src/families/binomial.ts";
import { gaussian } from "../../src/families/gaussian.ts";
import { denseView, sideBySide, sparseCopy } from "../../src/linalg/blocks.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { splitOneHot } from "../../src/linalg/one-hot.ts";
import { normal, seededUniform } from "../../src/random.ts";
import { foldsOf } from "../../src/solver/fold.ts";
import { Solver } from "../../src/solver/solver.ts";
import { placeTraining, userCoefficients } from "../../src/solver/training.ts";
import { distance, randomVector, range, size } from "../backends/oracle.ts";
import { BACKENDS } from "../support/problems.ts";

const ROWS = 600;

function blocksOf(levels, seed = 1) {
  const uniform = seededUniform(seed);
  const numbers = (length, centre = 0) => Float64Array.from({ length }, () => centre + normal(uniform));
  const coded = (columns, count, least, more) => {
    const codes = new Int32Array(ROWS).map(() => least + Math.floor((count - least) * uniform()));
    return { kind: "indexed", rows: ROWS, columns, codes, ...more };
  };
  return {
    // Its last level never occurs.
    factor: coded(levels + 1, levels, -1),
    numbers: denseMatrix(ROWS, 2, numbers(2 * ROWS, 1000)),
    spline: coded(4, 30, 0, { table: numbers(120, 50) }),
    slopes: coded(5, 5, -1, { multipliers: numbers(ROWS, 3).map((value) => 1e40 * value) }),
    pair: coded(2, 2, -1),
    // Its first level is in every row.
    constant: coded(3, 1, 0),
  };
}

async function train(blocks, backend, { classes = 2, ...options } = {}) {
  const uniform = seededUniform(2);
  const raw = Float64Array.from({ length: ROWS }, () => 0.1 + uniform());
  const total = raw.reduce((a, b) => a + b);
  const data = {
    matrix: sideBySide(ROWS, blocks),
    family: binomial(classes),
    targets: raw.map(() => Math.floor(classes * uniform())),
    weights: raw.map((weight) => weight / total),
    intercept: true,
    standardize: true,
    nameOf: (j) => `x${j}`,
    keep: ({ deviations }) => Int32Array.from(range(deviations.length).filter((j) => deviations[j] > 0)),
    ...options,
  };
  const training = await placeTraining(data, { backend });
  onTestFinished(training.dispose);
  return training;
}

/** The coefficients times their columns' deviations. */
async function solve(training, { lambda = 0.01, l1Ratio = 0 } = {}) {
  const settings = { method: l1Ratio ? "adgd-2" : "banked", tol: 1e-10, maxIter: 2000, l1Ratio };
  const { point, converged } = await new Solver(training).solve(lambda, settings);
  expect(converged).toBe(true);
  const { coefficients } = userCoefficients(training, point);
  return coefficients.flatMap((row) => row.map((value, j) => value * training.moments.deviations[j]));
}

const expectNear = (found, right) => expect(distance(found, right)).toBeLessThan(1e-6 * size(right));
const writtenOut = (blocks) => [denseView(sideBySide(ROWS, blocks))];

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    ["ridge", 8, {}],
    ["no penalty", 8, { lambda: 0 }],
    ["many levels", 200, {}],
    ["the lasso's working sets", 200, { lambda: 0.03, l1Ratio: 1 }],
    ["softmax", 8, { classes: 3 }],
    ["softmax and an elastic net", 150, { classes: 3, lambda: 0.05, l1Ratio: 0.7 }],
  ])("%s", async (_, levels, options) => {
    const blocks = Object.values(blocksOf(levels));
    const coded = await train(blocks, backend, options);
    const dense = await train(writtenOut(blocks), "wasm", options);
    // Small blocks may share one look-up.
    expect([coded.objective.shape.lookups >= 2, dense.objective.shape.lookups]).toEqual([true, 0]);
    expect(coded.kept).toEqual(dense.kept);
    expectNear(await solve(coded, options), await solve(dense, options));
  });

  test.each([true, false])("factors alone, with an intercept: %s", async (intercept) => {
    const { factor, slopes } = blocksOf(150);
    const options = { intercept, lambda: 0.02, l1Ratio: 1 };
    const dense = await train(writtenOut([factor, slopes]), "wasm", options);
    expectNear(await solve(await train([factor, slopes], backend, options), options), await solve(dense, options));
  });

  test("a fold that loses a level shares the stored rows", async () => {
    const blocks = Object.values(blocksOf(8));
    const kept = Float64Array.from(blocks[0].codes, (code, i) => Number(code !== 2 && i % 5 > 0));
    const weights = kept.map((weight) => weight / kept.reduce((a, b) => a + b));
    const fits = [];
    for (const training of [await train(blocks, backend), await train(writtenOut(blocks), "wasm")]) {
      const [fold] = await foldsOf(training, [{ weights }]);
      fits.push(await solve(fold));
      fold.dispose();
    }
    expectNear(...fits);
  });

  test("outputs that the family does not couple are fitted as if alone", async () => {
    const blocks = Object.values(blocksOf(8));
    const signs = [1, -2];
    const family = {
      outputs: 2,
      loss: (etas, y) => signs.reduce((sum, sign, c) => sum + (etas[c] - sign * y) ** 2 / 2, 0),
      derivatives(etas, y, slopes, curvatures) {
        for (const [c, sign] of signs.entries()) [slopes[c], curvatures[c]] = [etas[c] - sign * y, 1];
      },
      rescale: (response) => ({ ...response, intercept: 0, etaUnit: 1, lossUnit: 1 }),
    };
    const alone = await solve(await train(blocks, "wasm", { family: gaussian }));
    const both = signs.flatMap((sign) => alone.map((value) => sign * value));
    expectNear(await solve(await train(blocks, backend, { family })), both);
  });

  test("a likelihood of all rows together needs no kernel", async () => {
    // Poisson counts given their total are multinomial over the rows, and give the slopes of the Poisson fit.
    const { factor, spline } = blocksOf(8);
    const targets = randomVector(ROWS, 1, 3).map((value) => Math.round(Math.exp(value)));
    const rescale = (response) => ({ ...response, intercept: 0, etaUnit: 1, lossUnit: 1 });
    const evaluate = (etas, { weights }) => {
      const total = (values) => values.reduce((sum, value, i) => sum + weights[i] * value, 0);
      const [count, expected] = [total(targets), total(etas.map(Math.exp))];
      const means = etas.map((eta) => (count * Math.exp(eta)) / expected);
      const loss = count * Math.log(expected) - total(etas.map((eta, i) => eta * targets[i]));
      return { loss, slopes: means.map((mean, i) => weights[i] * (mean - targets[i])), curvatures: means };
    };
    const poisson = { kernel: "tweedie", parameter: 1, outputs: 1, rescale };
    const right = await solve(await train([factor, spline], "wasm", { targets, family: poisson }));
    expectNear(
      await solve(await train([factor, spline], backend, { targets, family: { outputs: 1, rescale, evaluate } })),
      right,
    );
  });
});

test.each(["wasm", "webgpu"])("%s refuses a kernel that it does not have", async (backend) => {
  const family = { ...gaussian, kernel: "cauchit" };
  await expect(train([blocksOf(8).numbers], backend, { family })).rejects.toThrow(/no row kernel named cauchit/);
});

test("a multiplier that is not finite is found", async () => {
  const { factor, slopes } = blocksOf(8);
  [slopes.codes[7], slopes.multipliers[7]] = [1, Number.NaN];
  await expect(train([factor, slopes], "wasm")).rejects.toMatchObject({ code: "bad-cell", row: 7, column: "x10" });
});

test("one-hot columns in a sparse matrix are turned back into codes, and nothing else is", () => {
  const { factor, numbers, slopes } = blocksOf(150);
  const rare = { ...blocksOf(150, 2).factor, codes: new Int32Array(ROWS).map((_, i) => (i < 100 ? i : -1)) };
  const matrix = sparseCopy(sideBySide(ROWS, [rare, numbers, factor, slopes, rare]));
  const split = splitOneHot(matrix);
  expect(split.blocks.map(({ kind }) => kind)).toEqual(["sparse", ...Array(4).fill("indexed"), "sparse"]);
  expect(sparseCopy(split)).toEqual(matrix);
  expect(splitOneHot(sparseCopy(sideBySide(ROWS, [rare, numbers, slopes])))).toBeUndefined();
});
