import { describe, expect, onTestFinished, test, vi } from "vitest";
import { describeDevices } from "../../src/backends/devices.ts";
import { GPU_THRESHOLD, placeProblem } from "../../src/backends/select.ts";
import { sharedGpu } from "../../src/backends/webgpu/gpu.ts";
import { DeviceError, OptionError } from "../../src/errors.ts";
import { fit as fitModel } from "../../src/index.ts";
import { platform } from "../../src/platform.ts";
import { classes, distance, makeProblem } from "./oracle.ts";
import { ownDevice, solve } from "./support.ts";

const problem = makeProblem({ rows: 203, columns: 21 });
const start = new Float64Array(21).fill(1);

async function place(options, chosen = problem) {
  const placement = await placeProblem(chosen, options);
  onTestFinished(() => placement.loaded.dispose());
  return placement;
}

describe("choosing", () => {
  test("auto keeps a small problem on wasm, without looking for a GPU", async () => {
    const look = vi.spyOn(platform, "gpu");
    onTestFinished(() => look.mockRestore());
    expect(await place({})).toMatchObject({ backend: "wasm", backendReason: expect.stringMatching(/too small/) });
    expect(look).not.toHaveBeenCalled();
  });

  test("auto puts a large problem on a GPU only if it is hardware", async () => {
    const { software } = await sharedGpu();
    const outputs = 64;
    const rows = GPU_THRESHOLD / outputs / 64;
    const design = { kind: "dense", rows, columns: 64, readRows: (_first, _count, out) => out.fill(1) };
    const large = { design, ...classes(new Int32Array(rows), outputs), weights: new Float64Array(rows).fill(1 / rows) };
    const { backend, backendReason } = await place({}, large);
    expect(backend).toBe(software ? "wasm" : "webgpu");
    expect(backendReason).toMatch(software ? /no hardware GPU/ : /is large/);
  });

  test("a named backend is used, and a software adapter is called one", async () => {
    const { adapter, backends } = await describeDevices();
    expect(backends).toEqual(["webgpu", "wasm", "reference"]);
    for (const backend of backends) expect((await place({ backend })).backend).toBe(backend);
    const { backendReason } = await place({ backend: "webgpu" });
    expect(backendReason).toContain(adapter.name);
    expect(backendReason.includes("software")).toBe(adapter.software);
  });

  test("a caller's device is used under auto, and left open with nothing of ours on it", async () => {
    const device = await ownDevice();
    const created = vi.spyOn(device, "createBuffer");
    const destroyed = vi.spyOn(Object.getPrototypeOf(device.createBuffer({ size: 4, usage: 0x8 })), "destroy");
    onTestFinished(() => destroyed.mockRestore());
    for (const round of [1, 2]) {
      created.mockClear();
      destroyed.mockClear();
      expect(await fitModel(problem.table, problem.labels, { device }), `fit ${round}`).toMatchObject({
        backend: "webgpu",
        converged: true,
        warnings: [],
      });
      expect(destroyed).toHaveBeenCalledTimes(created.mock.calls.length);
    }
  });

  test("an unknown backend, or a device that is none, is wrong usage", async () => {
    await expect(place({ backend: "cuda" })).rejects.toThrow(OptionError);
    await expect(place({ backend: "cuda" })).rejects.toThrow(/cuda.*webgpu/);
    await expect(place({ device: {} })).rejects.toThrow(OptionError);
  });
});

/** From now on the device is asked for the largest buffer that it allows, which SwiftShader really fails to allocate. */
function exhaust(device) {
  const create = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => create({ ...descriptor, size: device.limits.maxBufferSize });
}

const FAULTS = [
  { fault: "lost", strike: (device) => device.destroy(), message: /lost/ },
  // A real GPU may well grant that buffer, and filling it up would disturb the whole machine.
  ...((await sharedGpu()).software ? [{ fault: "out of memory", strike: exhaust, message: /out of memory/ }] : []),
];

describe.each(FAULTS)("a device that is $fault", ({ strike, message }) => {
  const { table, labels } = makeProblem({ rows: 400, columns: 9, outputs: 3 });
  // Labels that the features predict well keep the Hessian changing, so the fit goes on allocating.
  const y = table.map((row, i) => (i % 40 ? Number(row[0] > 0) + Number(row[1] > 1) : labels[i]));

  /** Step 0 is before the upload. */
  async function fitStruckAt(step, backend) {
    const device = await ownDevice();
    if (step === 0) strike(device);
    return fitModel(table, y, { backend, device, onStep: ({ iteration }) => iteration === step && strike(device) });
  }

  test.each([0, 1])("at step %i of a fit makes auto go on with wasm, and warn once", async (step) => {
    const model = await fitStruckAt(step, "auto");
    expect(model).toMatchObject({ backend: "wasm", converged: true, warnings: [expect.stringMatching(message)] });
    const expected = await fitModel(table, y, { backend: "reference" });
    expect(model.objective).toBeCloseTo(expected.objective, 12);
  });

  test.each([0, 1])("at step %i of a fit makes a named backend fail", async (step) => {
    const failure = await fitStruckAt(step, "webgpu").catch((error) => error);
    expect(failure).toBeInstanceOf(DeviceError);
    expect(failure.message).toMatch(message);
  });
});

describe("a device lost under runs that share a pass", () => {
  async function race(backend) {
    const device = await ownDevice();
    const placement = await place({ backend, device });
    const runs = await placement.loaded.iterates(start, 1e-2, 3);
    const onStep = ({ iteration }) => iteration === 12 && device.destroy();
    const plans = [{ onStep }, { method: "bb" }, { method: "adgd-1" }];
    return { placement, runs, outcomes: await Promise.allSettled(runs.map((run, k) => solve(run, plans[k]))) };
  }

  test("under auto, all of them converge on wasm", async () => {
    const { placement, runs, outcomes } = await race("auto");
    expect(placement).toMatchObject({ backend: "wasm", warnings: [expect.stringMatching(/lost/)] });
    const [expected] = await (await place({ backend: "reference" })).loaded.iterates(start, 1e-2, 1);
    await solve(expected);
    for (const outcome of outcomes) expect(outcome.value.converged).toBe(true);
    for (const run of runs) expect(distance(run.x, expected.x)).toBeLessThan(1e-8);
  });

  test("on a named backend, all of them fail and none hangs", async () => {
    for (const outcome of (await race("webgpu")).outcomes) expect(outcome.reason).toBeInstanceOf(DeviceError);
  });
});

test("the library's own device is replaced once it is lost", async () => {
  const { device } = await sharedGpu();
  device.destroy();
  await device.lost;
  expect(await fitModel(problem.table, problem.labels, { backend: "webgpu" })).toMatchObject({ converged: true });
});

test("a device that silently drops an upload is not trusted", async () => {
  const device = await ownDevice();
  const write = device.queue.writeBuffer;
  const drop = vi.spyOn(Object.getPrototypeOf(device.queue), "writeBuffer").mockImplementation(function (
    buffer,
    ...rest
  ) {
    if (buffer.label !== "the matrix") write.call(this, buffer, ...rest);
  });
  onTestFinished(() => drop.mockRestore());
  await expect(place({ backend: "webgpu", device })).rejects.toThrow(/disagrees/);
  expect(await place({ device })).toMatchObject({ backend: "wasm", warnings: [expect.stringMatching(/disagrees/)] });
});

test("a validation error is reported, not answered with zeros", async () => {
  const gpu = await sharedGpu();
  await expect(gpu.checked(() => gpu.device.createBuffer({ size: 4, usage: 0 }))).rejects.toThrow(/refused the work/);
});
