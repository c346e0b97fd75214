import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LEAST_FOR_TRIAL } from "../../src/backends/choice.ts";
import { describeDevices } from "../../src/backends/devices.ts";
import { placeProblem } from "../../src/backends/select.ts";
import { forecast, trialOf, trials } from "../../src/backends/trial.ts";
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

  const outputs = 64;
  const rows = LEAST_FOR_TRIAL / outputs / 64;
  const design = { kind: "dense", rows, columns: 64, readRows: (_first, _count, out) => out.fill(1) };
  const large = { design, ...classes(new Int32Array(rows), outputs), weights: new Float64Array(rows).fill(1 / rows) };
  const QUICK = { roundTrip: 0.5, gpuStep: 2e-8, wasmStep: 5e-7, upload: 2e-6 };

  /** Has `auto` take the shared device for hardware or for software, with these timings from its trial. */
  async function pretend(software, trial) {
    const gpu = await sharedGpu();
    const before = gpu.software;
    Object.assign(gpu, { software });
    trials.set(gpu, Promise.resolve(trial));
    onTestFinished(() => {
      Object.assign(gpu, { software: before });
      trials.delete(gpu);
    });
  }

  test("auto never takes a software adapter", async () => {
    await pretend(true, QUICK);
    expect(await place({}, large)).toMatchObject({ backend: "wasm", backendReason: "there is no hardware GPU" });
  });

  test.each([
    ["is quick", {}, "webgpu", /step at 0.84 ms on .*0.5 ms of readback.*0.52 ms of upload, against 8.4 ms on wasm/],
    ["reads back slowly", { roundTrip: 110 }, "wasm", /110 ms of readback/],
    ["is no faster than the CPU", { gpuStep: 5e-7 }, "wasm", /step at 8.9 ms/],
    ["takes long to upload to", { upload: 1e-3 }, "wasm", /260 ms of upload/],
  ])("auto follows the trial of a GPU that %s, and gives the figures", async (_, timings, backend, reason) => {
    await pretend(false, { ...QUICK, ...timings });
    expect(await place({}, large)).toMatchObject({ backend, backendReason: expect.stringMatching(reason) });
  });

  test("a slow readback is outweighed by a large enough problem", () => {
    const wins = (entries) => forecast({ ...QUICK, roundTrip: 110 }, { entries, outputs: 1, isSparse: false }).gpuWins;
    expect([2e8, 3e8].map(wins)).toEqual([false, true]);
  });

  test("a device is tried once, with real steps, and the trial leaves nothing on it", async () => {
    const gpu = await sharedGpu();
    const created = vi.spyOn(gpu.device, "createBuffer");
    const destroyed = vi.spyOn(Object.getPrototypeOf(gpu.device.createBuffer({ size: 4, usage: 0x8 })), "destroy");
    onTestFinished(() => vi.restoreAllMocks());
    created.mockClear();
    const [trial, again] = await Promise.all([trialOf(gpu), trialOf(gpu)]);
    expect(again).toBe(trial);
    expect(Math.min(trial.roundTrip, trial.wasmStep)).toBeGreaterThan(0);
    expect(Object.values(trial).every(Number.isFinite)).toBe(true);
    expect(created).toHaveBeenCalled();
    expect(destroyed).toHaveBeenCalledTimes(created.mock.calls.length);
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

test("under auto, a subset of columns and other weights outlive their device, with one warning", async () => {
  const device = await ownDevice();
  const placement = await place({ device });
  const { loaded } = placement;
  const variants = [await loaded.restrict(Int32Array.of(0, 1, 2)), await loaded.withResponse(problem)];
  device.destroy();
  const chosen = { rows: Int32Array.of(0), weights: Float64Array.of(1) };
  for (const [index, variant] of variants.entries()) {
    const unit = new Float64Array([3, 21][index]).fill(1, 0, 1);
    expect((await variant.sandwich(chosen, unit))[0]).toBeCloseTo(problem.table[0][0] ** 2, 12);
    variant.dispose();
  }
  expect(placement).toMatchObject({ backend: "wasm", warnings: [expect.stringMatching(/lost/)] });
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
