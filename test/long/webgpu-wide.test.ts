// Whole fits that lean on the device's products: each must end where wasm's does, by way of the kernel that it is for.
import { expect, test } from "vitest";
import { fit } from "../../src/index.ts";
import { seededUniform } from "../../src/random.ts";
import { distance, size } from "../backends/oracle.ts";
import { buffersLabelled, countSubmits, ownDevice } from "../backends/support.ts";

/** Columns that share three strong directions, and labels that depend on the first few. */
function correlated(rows, columns) {
  const uniform = seededUniform(1);
  const centred = () => 2 * uniform() - 1;
  const loadings = Array.from({ length: columns }, () => [centred(), centred(), centred()]);
  const X = Array.from({ length: rows }, () => {
    const [a, b, c] = [centred(), centred(), centred()];
    return loadings.map(([p, q, r]) => a * p + b * q + c * r + 0.3 * centred());
  });
  return { X, y: X.map((row) => Number(row[0] - row[1] + row[2] + centred() > 0)) };
}

async function onBoth({ X, y }, options) {
  const device = await ownDevice();
  const submits = countSubmits(device);
  const matrices = buffersLabelled(device, "the matrix");
  const webgpu = await fit(X, y, { ...options, backend: "webgpu", device });
  const wasm = await fit(X, y, { ...options, backend: "wasm" });
  expect(webgpu).toMatchObject({ backend: "webgpu", converged: true });
  expect(Math.abs(webgpu.objective - wasm.objective)).toBeLessThan(1e-10);
  expect(distance(webgpu.coefficients[0], wasm.coefficients[0]) / size(wasm.coefficients[0])).toBeLessThan(1e-4);
  return {
    webgpu,
    wasm,
    matrices,
    kernels: new Set(submits.flatMap(({ kernels }) => kernels.map(({ name }) => name))),
  };
}

test("fewer rows than columns: AAᵀ is made on the device", async () => {
  expect((await onBoth(correlated(60, 3000), {})).kernels).toContain("transpose");
});

test("L1: the device copies each working set's columns, and makes its Gram matrix", async () => {
  const { kernels, webgpu, wasm } = await onBoth(correlated(150, 3000), { l1Ratio: 1, lambda: 0.03 });
  expect([...kernels]).toEqual(expect.arrayContaining(["selectColumns", "denseGram"]));
  expect(webgpu.coefficients[0].map(Boolean)).toEqual(wasm.coefficients[0].map(Boolean));
});

test("cross-validation: the folds upload no rows of their own, and score as on wasm", async () => {
  const { matrices, webgpu, wasm } = await onBoth(correlated(400, 30), { cv: 5, lambdas: 6 });
  // The path's, and the last fit's.
  expect(matrices()).toBeLessThanOrEqual(2);
  const [actual, expected] = [webgpu, wasm].map(({ crossValidation }) => crossValidation.path.map((at) => at.logLoss));
  expect(distance(actual, expected)).toBeLessThan(1e-6);
});
