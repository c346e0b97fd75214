// The parts of a fit that a device takes off the host, besides its steps.
import { expect, test } from "vitest";
import { deviceFactor } from "../../src/backends/webgpu/factor.ts";
import { Gpu, HARDWARE_TUNING, sharedGpu } from "../../src/backends/webgpu/gpu.ts";
import { DeviceError } from "../../src/errors.ts";
import { fit } from "../../src/index.ts";
import { randomProblem } from "../support/problems.ts";
import { distance, dot, randomVector, range, size } from "./oracle.ts";
import { buffersLabelled, countSubmits, ownDevice } from "./support.ts";

/** B·Bᵀ for a B of `rank` columns, whose rows have very unlike lengths. */
function gramOfRank(order, rank) {
  const rows = range(order).map((j) => randomVector(rank, 10 ** ((j % 41) - 20), j + 1));
  const whole = Float64Array.from(rows.flatMap((a) => rows.map((b) => dot(a, b))));
  return { whole, diagonal: Float64Array.from(rows, (a) => dot(a, a)) };
}

test.each([256, 301])("the device's factor of order %i solves its system to float32 accuracy", async (order) => {
  const { whole, diagonal } = gramOfRank(order, 2 * order);
  const scaled = randomVector(order, 1, 5);
  const x = scaled.map((value, j) => value / Math.sqrt(diagonal[j]));
  const b = x.map((_, j) => dot(x, whole.subarray(j * order)));
  const shared = await sharedGpu();
  for (const gpu of [shared, new Gpu(shared.device, HARDWARE_TUNING)]) {
    const factor = await deviceFactor(gpu, whole, diagonal);
    const solved = factor.solveUpper(factor.solveLower(b.slice())).map((value, j) => value * Math.sqrt(diagonal[j]));
    factor.release();
    expect(distance(solved, scaled)).toBeLessThan(2e-5 * size(scaled));
  }
});

test("a matrix that is singular is left to the host", async () => {
  const { whole, diagonal } = gramOfRank(260, 200);
  expect(await deviceFactor(await sharedGpu(), whole, diagonal)).toBeUndefined();
});

test("a fit has its rows standardised and its Hessian factored on the device", async () => {
  const { X, y } = randomProblem({ seed: 1, rows: 1500, columns: 64, classes: 4 });
  const device = await ownDevice();
  const submits = countSubmits(device);
  const model = await fit(X, y, { backend: "webgpu", device });
  const names = submits.flatMap(({ kernels }) => kernels.map(({ name }) => name));
  expect(names).toEqual(expect.arrayContaining(["standardize", "denseGram", "choleskyPanel"]));
  expect(model.objective).toBeCloseTo((await fit(X, y, { backend: "wasm" })).objective, 12);
});

const { X, y, weights } = randomProblem({ seed: 2, rows: 400, columns: 7 });
const scores = ({ crossValidation }) => crossValidation.path.flatMap(({ foldLogLoss }) => foldLogLoss);

test.each([5, 12])("%i folds step together on one copy of the rows, and score as they do apart", async (cv) => {
  const device = await ownDevice();
  const submits = countSubmits(device);
  const copies = buffersLabelled(device, "the matrix");
  const options = { cv, lambdas: 6, weights, classWeight: "balanced" };
  const model = await fit(X, y, { backend: "webgpu", device, ...options });
  const expected = await fit(X, y, { backend: "reference", ...options });
  expect(scores(model)).toEqual(scores(expected).map((loss) => expect.closeTo(loss, 6)));
  // The row function has a layer of workgroups for each vector of its pass.
  const layers = submits
    .flatMap(({ kernels }) => kernels.filter(({ name }) => name === "logisticRows"))
    .map(({ workgroups }) => workgroups);
  expect(Math.max(...layers) / Math.min(...layers)).toBe(Math.min(cv, 10));
  // The fit at the chosen λ places the rows again.
  expect(copies()).toBe(2);
});

async function struckInFolds(backend, strike) {
  const device = await ownDevice();
  const controller = new AbortController();
  const onProgress = ({ done }) => done === 9 && strike(device, controller);
  return fit(X, y, { backend, device, cv: 4, lambdas: 6, onProgress, signal: controller.signal });
}

test("folds that lose their device go on with wasm under auto, and else fail", async () => {
  const model = await struckInFolds("auto", (device) => device.destroy());
  const expected = await fit(X, y, { backend: "reference", cv: 4, lambdas: 6 });
  expect(scores(model)).toEqual(scores(expected).map((loss) => expect.closeTo(loss, 6)));
  await expect(struckInFolds("webgpu", (device) => device.destroy())).rejects.toThrow(DeviceError);
});

test("folds that step together can be cancelled", async () => {
  await expect(struckInFolds("webgpu", (_, controller) => controller.abort())).rejects.toThrow(/abort/i);
});
