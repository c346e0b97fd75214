// A driver resets a GPU that one submit keeps busy for seconds. These count what a real one would be given.
import { expect, onTestFinished, test } from "vitest";
import { wasmBackend } from "../../src/backends/wasm/index.ts";
import { Gpu, HARDWARE_TUNING } from "../../src/backends/webgpu/gpu.ts";
import { gpuProblem, upload } from "../../src/backends/webgpu/index.ts";
import { Workspace } from "../../src/backends/webgpu/workspace.ts";
import { classes } from "../backends/oracle.ts";
import { countSubmits, ownDevice, tallProblem } from "../backends/support.ts";

const MOST_WORKGROUPS = 2 ** 20;
const MOST_MULTIPLICATIONS = 2 ** 32;

function sparseProblem(rows, columns, perRow) {
  const gap = Math.floor(columns / perRow);
  const write = ({ rowStart, columnIndex, values }) => {
    for (let i = 0; i <= rows; i++) rowStart[i] = i * perRow;
    for (let k = 0; k < rows * perRow; k++) columnIndex[k] = (k % perRow) * gap + (Math.floor(k / perRow) % gap);
    values.fill(1);
  };
  return { ...tallProblem(rows, 1, true), design: { kind: "sparse", rows, columns, entries: rows * perRow, write } };
}

/** Returns the problem on a device whose kernels are only counted, and a function that gives the submits of some work. */
async function counted(problem, outputs = 1) {
  const device = await ownDevice();
  const full = { ...problem, ...classes(new Int32Array(problem.design.rows), outputs) };
  const host = await wasmBackend.load(full);
  onTestFinished(() => host.dispose());
  const space = new Workspace(new Gpu(device, HARDWARE_TUNING));
  const loaded = await gpuProblem(space, await upload(space, host, outputs), full, host);
  const all = countSubmits(device, { dryRun: true });
  const submitsOf = async (work, multiplications) => {
    all.length = 0;
    await work();
    expect(Math.max(...all.map(({ workgroups }) => workgroups))).toBeLessThanOrEqual(MOST_WORKGROUPS);
    expect(all.length).toBeGreaterThanOrEqual(Math.ceil(multiplications / MOST_MULTIPLICATIONS));
    return all.slice();
  };
  return { loaded, submitsOf };
}

function everyNth(rows, n) {
  const chosen = new Int32Array(Math.floor(rows / n)).map((_, k) => k * n);
  return { rows: chosen, weights: [new Float64Array(chosen.length).fill(1)] };
}

const total = (submits) => submits.reduce((sum, { workgroups }) => sum + workgroups, 0);

async function stepRuns(loaded, columns, count) {
  const runs = await loaded.iterates(new Float64Array(columns), 1, count);
  await Promise.all(runs.map((run) => run.refresh()));
  return () => Promise.all(runs.map((run) => run.step(0.1)));
}

test("sparse, 1,000,000 × 1,000 at 34 entries a row", async () => {
  const { loaded, submitsOf } = await counted(sparseProblem(1e6, 1000, 34));
  const whole = await submitsOf(() => loaded.gram(everyNth(1e6, 1)), (1e6 * 34 * 34) / 2);
  const sampled = await submitsOf(() => loaded.gram(everyNth(1e6, 100)), 1);
  expect(total(sampled)).toBeLessThan(total(whole) / 4);
  expect(await submitsOf(await stepRuns(loaded, 1000, 1), 1)).toHaveLength(1);
  await submitsOf(await stepRuns(loaded, 1000, 32), 2 * 32 * 34e6);
});

test("sparse, 200,000 × 200,000 with 100 classes", async () => {
  const { loaded, submitsOf } = await counted(sparseProblem(2e5, 2e5, 4), 100);
  await submitsOf(() => loaded.deviceGradient(new Float64Array(2e7), 0), 2 * 100 * 8e5);
});

test("dense, 10,000 × 4,000", async () => {
  const { loaded, submitsOf } = await counted(tallProblem(1e4, 4000, false));
  const request = everyNth(1e4, 1);
  await submitsOf(() => loaded.gram(request), (1e4 * 4000 * 4000) / 2);
  const chosen = { rows: request.rows, weights: request.weights[0] };
  await submitsOf(() => loaded.sandwich(chosen, new Float64Array(96 * 4000).fill(1)), 2 * 96 * 4e7);
  await submitsOf(async () => (await loaded.restrict(everyNth(4000, 2).rows)).dispose(), 1);
});

test("dense, 2,000 × 20,000", async () => {
  const { loaded, submitsOf } = await counted(tallProblem(2000, 2e4, false));
  await submitsOf(() => loaded.rowGram(new Float64Array(2e4).fill(1)), (2e4 * 2000 * 2000) / 2);
});

test("dense, 50,000 × 500 with 500 classes", async () => {
  const { loaded, submitsOf } = await counted(tallProblem(5e4, 500, false), 500);
  await submitsOf(() => loaded.deviceGradient(new Float64Array(500 * 500), 0), 2 * 500 * 25e6);
});

test("dense, 1,000,000 × 100: a step is one submit, whose one read fills a large GPU", async () => {
  const { loaded, submitsOf } = await counted(tallProblem(1e6, 100, false));
  const [step, ...more] = await submitsOf(await stepRuns(loaded, 100, 1), 1);
  expect(more).toEqual([]);
  // The largest have about 150 cores, and each wants a few workgroups.
  for (const { name, workgroups } of step.kernels)
    if (name === "logisticFused") expect(workgroups).toBeGreaterThan(600);
  expect(step.kernels.map(({ name }) => name)).toContain("logisticFused");
  await submitsOf(await stepRuns(loaded, 100, 32), 2 * 32 * 1e8);
});
