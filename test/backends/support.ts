import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { onTestFinished, vi } from "vitest";
import { wasmBackend } from "../../src/backends/wasm/index.ts";
import { findAdapter } from "../../src/backends/webgpu/adapter.ts";
import { requestDevice } from "../../src/backends/webgpu/gpu.ts";
import { loadOnGpu } from "../../src/backends/webgpu/index.ts";
import { descend } from "../../src/descent/descend.ts";
import { ruleSettings } from "../../src/descent/options.ts";
import { classes } from "./oracle.ts";

/** A device for this test alone, with the adapter's limits or with WebGPU's defaults. */
export async function ownDevice({ defaultLimits = false } = {}) {
  const adapter = await findAdapter();
  if (!adapter) throw new Error("These tests need a WebGPU adapter; `adgd devices` says how to get one");
  const device = await (defaultLimits ? adapter.requestDevice() : requestDevice(adapter));
  onTestFinished(() => device.destroy());
  return device;
}

export async function load(gpu, problem) {
  const host = await wasmBackend.load(problem);
  onTestFinished(() => host.dispose());
  const loaded = await loadOnGpu(gpu, problem, host);
  onTestFinished(() => loaded.dispose());
  return loaded;
}

export const solve = (iterate, plan = {}) =>
  descend(iterate, {
    method: "banked",
    settings: ruleSettings({}),
    firstStepsize: 1,
    tol: 1e-10,
    maxIter: 5000,
    ...plan,
  });

/** Returns a function that counts the buffers with this label that were made since. */
export function buffersLabelled(device, label) {
  const spy = vi.spyOn(device, "createBuffer");
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.filter(([descriptor]) => descriptor.label === label).length;
}

/**
 * Returns a list that gets each later submit's kernels, with their workgroups and threads. With `dryRun` the kernels are
 * counted and not run, which lets a software adapter stand for a GPU at sizes that would take it hours.
 */
export function countSubmits(device, { workgroup = 64, dryRun = false } = {}) {
  const pass = Object.getPrototypeOf(device.createCommandEncoder().beginComputePass());
  const submits = [];
  let kernels = [];
  const watch = (prototype, method, note, skip = false) => {
    const original = prototype[method];
    const spy = vi.spyOn(prototype, method).mockImplementation(function (...args) {
      note(...args);
      if (!skip) original.apply(this, args);
    });
    onTestFinished(() => spy.mockRestore());
  };
  watch(pass, "setPipeline", ({ label }) => kernels.push({ name: label }));
  watch(pass, "dispatchWorkgroups", (x, y, z) => Object.assign(kernels.at(-1), { workgroups: x * y * z }), dryRun);
  watch(Object.getPrototypeOf(device.queue), "submit", () => {
    const workgroups = kernels.reduce((sum, kernel) => sum + kernel.workgroups, 0);
    submits.push({ kernels, workgroups, threads: workgroups * workgroup });
    kernels = [];
  });
  return submits;
}

/** Zero but for its last rows, so that a part or a workgroup that is dropped takes all the signal with it. */
export function tallProblem(rows, columns, sparse, signalRows = 50, cell = (i, j) => Math.sin(i + 7 * j)) {
  const firstSignal = rows - signalRows;
  const fill = (out, first, count) => {
    out.fill(0, 0, count * columns);
    for (let i = Math.max(first, firstSignal); i < first + count; i++) {
      for (let j = 0; j < columns; j++) out[(i - first) * columns + j] = cell(i, j);
    }
  };
  const write = ({ rowStart, columnIndex, values }) => {
    for (let i = 0; i <= rows; i++) rowStart[i] = i * columns;
    for (let k = 0; k < rows * columns; k++) columnIndex[k] = k % columns;
    fill(values, 0, rows);
  };
  const design = sparse
    ? { kind: "sparse", rows, columns, entries: rows * columns, write }
    : { kind: "dense", rows, columns, readRows: (first, count, out) => fill(out, first, count) };
  const labels = new Int32Array(rows).map((_, i) => i % 2);
  return { design, ...classes(labels), weights: new Float64Array(rows).fill(1 / rows) };
}

/** Rejects unless the program exits by itself, with code 0 and nothing but JSON on standard output. */
export async function runProgram(program, env = {}, flags = []) {
  const path = join(import.meta.dirname, "programs", program);
  const options = { env: { ...process.env, ...env }, timeout: 300_000 };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [...flags, "--import=tsx", path], options);
  return { ...JSON.parse(stdout), stderr };
}
