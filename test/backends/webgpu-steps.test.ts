import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { Gpu, SOFTWARE_TUNING, sharedGpu } from "../../src/backends/webgpu/gpu.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { distance, gradientAt, makeProblem, movesOf, plus, randomVector, range, size } from "./oracle.ts";
import { checkOverflowIsUndone } from "./overflow.ts";
import { buffersLabelled, countSubmits, load, ownDevice, solve } from "./support.ts";

const LAMBDA = 1e-3;
const COLUMNS = 21;
const start = new Float64Array(COLUMNS).fill(1);
const KINDS = [
  ["dense", makeProblem({ rows: 203, columns: COLUMNS })],
  ["sparse", makeProblem({ rows: 203, columns: COLUMNS, sparse: true })],
];
const [[, dense]] = KINDS;

let gpu: Gpu;
beforeAll(async () => {
  gpu = await sharedGpu();
});

/** Watches a real method, in all objects of one kind. */
function watch(example, method) {
  const spy = vi.spyOn(Object.getPrototypeOf(example), method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

async function refreshed(loaded, count) {
  const runs = await loaded.iterates(start, LAMBDA, count);
  await Promise.all(runs.map((run) => run.refresh()));
  return runs;
}

test.each(KINDS.flatMap(([kind, problem]) => [1, 4].map((count) => ({ kind, problem, count }))))(
  "a step of $count $kind runs is one submit, reads back at most 64 bytes and creates nothing",
  async ({ problem, count }) => {
    const { device } = gpu;
    const runs = await refreshed(await load(gpu, problem), count);
    const buffer = device.createBuffer({ size: 4, usage: 0x8 });
    const submit = watch(device.queue, "submit");
    const map = watch(buffer, "mapAsync");
    const write = watch(device.queue, "writeBuffer");
    const makers = ["Buffer", "BindGroup", "ComputePipeline", "ComputePipelineAsync", "ShaderModule"];
    const creations = makers.map((name) => watch(device, `create${name}`));

    // The batch narrows as runs finish, and that creates nothing either.
    for (let steps = 1; runs.length > 0; steps++) {
      const readings = await Promise.all(runs.map((run) => run.step(0.5)));
      expect(readings.every((reading) => reading.gradientNorm > 0 && !reading.exact)).toBe(true);
      expect([submit, map, write].map((spy) => spy.mock.calls.length)).toEqual([steps, steps, steps]);
      expect(map.mock.contexts.at(-1).size).toBeLessThanOrEqual(64);
      expect(map.mock.lastCall[2]).toBe(16 * runs.length);
      runs.pop().close();
    }
    for (const creation of creations) expect(creation).not.toHaveBeenCalled();
  },
);

test("the linear predictors are sent only with the first move after a float64 gradient", async () => {
  const loaded = await load(gpu, dense);
  const write = watch(gpu.device.queue, "writeBuffer");
  let x = randomVector(COLUMNS, 0.2, 1);
  const sendsLinearPredictors = async (length) => {
    write.mockClear();
    x = plus(x, 1, randomVector(COLUMNS, length, 2));
    const expected = gradientAt(dense, x);
    expect(distance(await loaded.estimate(x), expected) / size(expected)).toBeLessThan(1e-5);
    return write.mock.calls.some(([buffer]) => buffer.label === "etas");
  };
  for (const length of [1e-3, 1]) {
    loaded.gradient(x);
    const sent = [];
    for (let step = 0; step < 3; step++) sent.push(await sendsLinearPredictors(length));
    expect(sent).toEqual([true, false, false]);
  }
});

test.each(KINDS)(
  "on a %s matrix the heavy products run in shaders, in subsets and folds too",
  async (kind, problem) => {
    const whole = await load(gpu, problem);
    const matrices = buffersLabelled(gpu.device, kind === "dense" ? "the matrix" : "the rows");
    const fold = await whole.withResponse({ ...problem, weights: problem.weights.map((w, i) => (i % 5 ? w : 0)) });
    expect(matrices()).toBe(0);
    const subset = await fold.restrict(Int32Array.of(0, 2, 3, 7, 20));
    const submits = countSubmits(gpu.device);
    const kernelsOf = async (work) => {
      submits.length = 0;
      await work();
      return submits.flatMap(({ kernels }) => kernels.map(({ name }) => name)).join();
    };
    const rows = Int32Array.from(range(203));
    for (const loaded of [whole, fold, subset]) {
      const columns = loaded === subset ? 5 : COLUMNS;
      const vectors = randomVector(32 * columns, 1, 1);
      expect(await kernelsOf(() => loaded.gram({ rows, weights: [problem.weights] }))).toContain(`${kind}Gram`);
      expect(await kernelsOf(() => loaded.sandwich({ rows, weights: problem.weights }, vectors))).toMatch(
        /Product|Fused/,
      );
      expect(submits).toHaveLength(1);
      if (kind === "dense")
        expect(await kernelsOf(() => loaded.rowGram(start.slice(0, columns)))).toContain("denseGram");
    }
    for (const variant of [subset, fold]) variant.dispose();
  },
);

test("a run with a near tolerance takes no float64 gradient on its way there", async () => {
  const [run] = await (await load(gpu, dense)).iterates(start, 1, 1);
  const refresh = vi.spyOn(run, "refresh");
  expect(await solve(run, { tol: 2e-5, firstStepsize: 0.1 })).toMatchObject({ converged: true });
  expect(refresh).toHaveBeenCalledTimes(2);
});

test("finished runs leave the pass", async () => {
  const runs = await refreshed(await load(new Gpu(gpu.device, SOFTWARE_TUNING), dense), 19);
  const dispatch = watch(gpu.device.createCommandEncoder().beginComputePass(), "dispatchWorkgroups");
  const depth = async (open) => {
    dispatch.mockClear();
    await Promise.all(open.map((run) => run.step(0.1)));
    return new Set(dispatch.mock.calls.map(([, , z]) => z));
  };
  // The products read the matrix three times for 19 runs.
  expect(await depth(runs)).toEqual(new Set([19, 3]));
  for (const run of runs.splice(0, 18)) run.close();
  expect(await depth(runs)).toEqual(new Set([1]));
});

test("where a wait needs nudging, empty submits go on for as long as it lasts", async () => {
  const firefox = Object.assign(new Gpu(gpu.device), { needsNudging: true });
  const submit = watch(gpu.device.queue, "submit");
  await gpu.checked(() => sleep(20));
  expect(submit).not.toHaveBeenCalled();
  const failing = firefox.checked(async () => {
    await vi.waitFor(() => expect(submit.mock.calls.length).toBeGreaterThan(2));
    throw new Error("given up");
  });
  await expect(failing).rejects.toThrow("given up");
  expect(submit.mock.calls.flat(2)).toEqual([]);
  submit.mockClear();
  await sleep(20);
  expect(submit).not.toHaveBeenCalled();
});

test("a second problem of the same shape compiles nothing", async () => {
  await refreshed(await load(gpu, dense), 3);
  const compile = watch(gpu.device, "createComputePipeline");
  await refreshed(await load(gpu, dense), 3);
  expect(compile).not.toHaveBeenCalled();
});

test.each(KINDS)("a %s run gives the same numbers alone and among others that come and go", async (_, problem) => {
  const loaded = await load(gpu, problem);
  const trace = async (count, chosen) => {
    const stepsizes = [];
    const runs = await loaded.iterates(start, LAMBDA, count);
    const onStep = (event) => stepsizes.push(event.stepsize);
    const plans = runs.map((_, run) =>
      run === chosen ? { onStep } : { method: "adgd-2", maxIter: run, firstStepsize: 1 / (2 + run) },
    );
    const outcomes = await Promise.all(runs.map((run, index) => solve(run, plans[index])));
    return { stepsizes, x: runs[chosen].x, ...outcomes[chosen] };
  };
  const alone = await trace(1, 0);
  expect(alone.converged).toBe(true);
  expect(await trace(19, 13)).toEqual(alone);
  // More runs than one batch holds.
  expect(await trace(35, 33)).toEqual(alone);
});

test.each(KINDS)("float32 changes take a %s run to a float64 gradient of 1e-13", async (_, problem) => {
  const [run] = await (await load(gpu, problem)).iterates(start, LAMBDA, 1);
  const refresh = vi.spyOn(run, "refresh");
  expect((await solve(run, { tol: 1e-13 })).converged).toBe(true);
  const gradientNorm = (x) => size(plus(gradientAt(problem, x), LAMBDA, x));
  expect(gradientNorm(run.x) / gradientNorm(start)).toBeLessThan(1.1e-13);
  expect(refresh.mock.calls.length).toBeLessThan(12);
});

test("norms survive a gradient whose squares are below float32's range", async () => {
  const row = makeProblem({ rows: 1, columns: 5 });
  const pair = {
    ...row,
    table: [row.table[0], row.table[0]],
    labels: Int32Array.of(0, 1),
    targets: Float64Array.of(0, 1),
    weights: Float64Array.of(0.5, 0.5),
  };
  pair.design = { ...row.design, rows: 2, readRows: (_, count, out) => out.set(pair.table.slice(0, count).flat()) };
  // The two rows' gradients cancel at 0, which leaves λx.
  const x = randomVector(5, 1e-60, 1);
  const [run] = await (await load(gpu, pair)).iterates(x, 0.5, 1);
  expect((await run.refresh()) / size(x)).toBeCloseTo(0.5, 12);
  const s = x.map((value) => -0.25 * value);
  const along = row.table[0].reduce((sum, value, j) => sum + value * s[j], 0);
  const v = plus(
    s.map((value) => 0.5 * value),
    along / 4,
    row.table[0],
  );
  const reading = await run.step(0.5);
  expect(reading.sNorm / size(s)).toBeCloseTo(1, 5);
  expect(reading.vNorm / size(v)).toBeCloseTo(1, 5);
});

test("a step that would overflow is refused, and harms neither its run nor the others", async () => {
  const loaded = await load(gpu, dense);
  const [alone] = await refreshed(loaded, 1);
  const expected = await alone.step(0.5);
  const [wild, tame] = await refreshed(loaded, 2);
  const waiting = tame.step(0.5);
  for (const stepsize of [1e30, 1e300, Number.POSITIVE_INFINITY, Number.NaN]) {
    expect(await wild.step(stepsize)).toBeUndefined();
  }
  expect(await wild.step(0.5)).toEqual(expected);
  expect(await waiting).toEqual(expected);
});

test("a run that explodes ends at a finite point while its companion converges", async () => {
  const [wild, tame] = await refreshed(await load(gpu, dense), 2);
  const outcome = solve(tame);
  let steps = 0;
  // With t·λ = 10, x grows ninefold each step.
  while (await wild.step(10 / LAMBDA)) expect(++steps).toBeLessThan(50);
  wild.close();
  expect(steps).toBeGreaterThan(3);
  expect(await wild.refresh()).toBeLessThan(Number.POSITIVE_INFINITY);
  expect((await outcome).converged).toBe(true);
});

test("squares that overflow on the device send a run back to its last float64 point", async () => {
  const values = Float64Array.from(dense.table.flat(), (value) => 1e12 * value);
  const loaded = await load(gpu, { ...dense, design: denseMatrix(dense.table.length, COLUMNS, values) });
  const [run] = await loaded.iterates(new Float64Array(COLUMNS), LAMBDA, 1);
  const first = await run.refresh();
  expect(await run.step(1e-26)).toBeUndefined();
  expect(await run.refresh()).toBe(first);
  expect(size(run.x)).toBe(0);
});

test("a move too large for float32 is left to the float64 gradient", async () => {
  const source = movesOf(await load(gpu, dense));
  await source.gradient(start);
  expect(await source.change(randomVector(COLUMNS, 1e40, 1))).toBeUndefined();
});

test("a Tweedie step that overflows is undone", () => checkOverflowIsUndone((problem) => load(gpu, problem)));

test("results repeat from one device to the next", async () => {
  const problem = makeProblem({ rows: 301, columns: 12, outputs: 3 });
  const x = randomVector(36, 1, 1);
  const gradients = [];
  for (const _ of range(2))
    gradients.push(await (await load(new Gpu(await ownDevice()), problem)).deviceGradient(x, 0.1));
  expect(distance(gradients[0], gradients[1])).toBe(0);
});
