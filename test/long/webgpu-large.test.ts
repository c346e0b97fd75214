// Problems past WebGPU's limits on a binding and on a dispatch, where other libraries have answered with zeros.
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { referenceBackend } from "../../src/backends/reference/index.ts";
import { Gpu, sharedGpu } from "../../src/backends/webgpu/gpu.ts";
import { distance, plus, randomVector, size } from "../backends/oracle.ts";
import { buffersLabelled, load, ownDevice, tallProblem } from "../backends/support.ts";

let gpu: Gpu;
beforeAll(async () => {
  gpu = await sharedGpu();
});

async function expectToMatchReference(on, problem) {
  const { rows, columns } = problem.design;
  const reference = await referenceBackend.load(problem);
  const loaded = await load(on, problem);
  const expectClose = (actual, expected) => expect(distance(actual, expected) / size(expected)).toBeLessThan(1e-5);
  const x = randomVector(columns, 0.2, 1);
  const gradient = reference.gradient(x);
  expectClose(await loaded.deviceGradient(x, 0), gradient);

  const [run] = await loaded.iterates(x, 0, 1);
  const stepsize = 0.3 / (await run.refresh());
  const next = reference.gradient(plus(x, -stepsize, gradient));
  const { vNorm, gradientNorm } = await run.step(stepsize);
  expectClose([vNorm, gradientNorm], [distance(next, gradient), size(next)]);

  const request = { rows: Int32Array.of(0, rows - 2, rows - 1), weights: [Float64Array.of(1, 2, 3)] };
  const lower = ([gram]) => gram.filter((_, at) => at % columns <= at / columns);
  expectClose(lower(await loaded.gram(request)), lower(await reference.gram(request)));
}

test.each([
  { kind: "dense", rows: 270_001, columns: 127, label: "the matrix" },
  { kind: "sparse", rows: 270_001, columns: 63, label: "the rows" },
])("a $kind matrix over 128 MiB is split, and matches the reference", async ({ kind, rows, columns, label }) => {
  const device = await ownDevice({ defaultLimits: true });
  expect(device.limits.maxStorageBufferBindingSize).toBe(2 ** 27);
  const parts = buffersLabelled(device, label);
  await expectToMatchReference(new Gpu(device), tallProblem(rows, columns, kind === "sparse"));
  expect(parts()).toBe(2);
});

test("more rows than 65,535 of the usual workgroups take match the reference", async () => {
  await expectToMatchReference(gpu, tallProblem(65_536 * gpu.tuning.workgroup + 3, 1, true));
});

test.each([false, true])("a dispatch of more than 65,535 workgroups wraps into y (sparse: %s)", async (sparse) => {
  const pass = gpu.device.createCommandEncoder().beginComputePass();
  const dispatch = vi.spyOn(Object.getPrototypeOf(pass), "dispatchWorkgroups");
  onTestFinished(() => dispatch.mockRestore());
  const narrow = new Gpu(gpu.device, { ...gpu.tuning, workgroup: 2, team: 1 });
  await expectToMatchReference(narrow, tallProblem(530_003, 2, sparse));
  expect(dispatch.mock.calls.some(([, y]) => y > 1)).toBe(true);
});
