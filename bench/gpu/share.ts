// The host's share: the main thread's own CPU time in a webgpu fit, over that in a wasm fit, both with no helper
// threads. No GPU can win by more than its reciprocal.
//
// A software adapter takes the host's caches, and keeps it polling for long. So the fit is also replayed: the host does
// all its work and makes all its calls again, but no kernel starts, and each readback is the one from the real fit.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { openHeap } from "../../src/backends/wasm/heap.ts";
import { USAGE } from "../../src/backends/webgpu/workspace.ts";
import { type FitOptions, fit as fitModel } from "../../src/index.ts";
import { syntheticMatrix } from "../../src/io/synthetic.ts";
import { seededUniform } from "../../src/random.ts";
import { embeddingRows } from "../wide-problems.ts";
import type { Sample } from "./steps.ts";
import { summarise } from "./timing.ts";

interface Shape {
  title: string;
  sample(): Sample;
  options?: FitOptions;
}

export const sample = (rows: number, columns: number): Sample => ({ ...syntheticMatrix(rows, columns), rows, columns });

/** Each row's class is its largest of `classes` columns, after noise. */
function withClasses(data: Sample, classes: number): Sample {
  const uniform = seededUniform(2);
  const labels = data.labels.map((_, i) => {
    const scores = Array.from(
      { length: classes },
      (_, c) => data.values[i * data.columns + c] - 2 * Math.log(-Math.log(uniform())),
    );
    return scores.indexOf(Math.max(...scores));
  });
  return { ...data, labels };
}

function embeddings(): Sample {
  const { rows, columns, values, etas } = embeddingRows(10_000, 1536);
  const uniform = seededUniform(2);
  const spread = Math.sqrt(etas.reduce((sum, eta) => sum + eta * eta, 0) / rows);
  const labels = Int32Array.from(etas, (eta) => Number(uniform() < 1 / (1 + Math.exp((-2 * eta) / spread))));
  return { rows, columns, values, labels };
}

export const SHAPES: Record<string, Shape> = {
  dense: { title: "20,000 × 1,000", sample: () => sample(20_000, 1000) },
  classes: { title: "20,000 × 200, ten classes", sample: () => withClasses(sample(20_000, 200), 10) },
  embeddings: { title: "10,000 × 1,536 embeddings", sample: embeddings },
  cv: {
    title: "20,000 × 200, 5 folds of 20 λ",
    sample: () => sample(20_000, 200),
    options: { cv: 5, lambdas: 20 },
  },
};

export const TARGET = 0.3;

export interface ShareResult {
  title: string;
  /** Milliseconds of the main thread's CPU time. */
  wasm: number;
  host: number;
  replayed: number;
  share: number;
  replayedShare: number;
}

/** Node 20 has no clock for one thread, so there Linux is asked. */
function threadMilliseconds(): number {
  const usage = (process as { threadCpuUsage?(): NodeJS.CpuUsage }).threadCpuUsage?.();
  if (usage) return (usage.user + usage.system) / 1000;
  return Number(readFileSync("/proc/thread-self/schedstat", "utf8").split(" ")[0]) / 1e6;
}

/** Sends a method of all objects like `example` through `around`, until the returned function is called. */
function wrap(example: object, method: string, around: (call: () => unknown) => unknown): () => void {
  const prototype = Object.getPrototypeOf(example);
  const original = prototype[method];
  prototype[method] = function (...args: unknown[]) {
    return around(() => original.apply(this, args));
  };
  return () => Object.assign(prototype, { [method]: original });
}

/**
 * Dawn polls the device on every turn of the event loop. Here each poll waits as long as has passed since the last
 * submit, and those that remain are on the clock.
 */
async function cpuTime(device: GPUDevice, work: () => Promise<void>): Promise<number> {
  const { setImmediate } = globalThis;
  let submitted = performance.now();
  const restore = wrap(device.queue, "submit", (call) => {
    submitted = performance.now();
    return call();
  });
  const poll = (callback: () => void): unknown => setTimeout(callback, Math.min(500, performance.now() - submitted));
  Object.assign(globalThis, { setImmediate: poll });
  try {
    const started = threadMilliseconds();
    await work();
    return threadMilliseconds() - started;
  } finally {
    Object.assign(globalThis, { setImmediate });
    restore();
  }
}

/** Runs `work` on the device, and returns what runs it again with the kernels' results known. */
async function record(
  device: GPUDevice,
  work: () => Promise<unknown>,
): Promise<(again: () => unknown) => Promise<void>> {
  const buffer = device.createBuffer({ size: 4, usage: USAGE.copyTarget });
  buffer.destroy();
  const pass = device.createCommandEncoder().beginComputePass();
  const readbacks: ArrayBuffer[] = [];
  const restore = wrap(buffer, "getMappedRange", (call) => {
    readbacks.push((call() as ArrayBuffer).slice(0));
    return readbacks.at(-1);
  });
  await work().finally(restore);
  return async (again) => {
    let next = 0;
    const restorers = [
      wrap(buffer, "getMappedRange", () => readbacks[next++]),
      wrap(pass, "dispatchWorkgroups", () => {}),
    ];
    try {
      await again();
    } finally {
      for (const undo of restorers) undo();
    }
    if (next !== readbacks.length) throw new Error("The replay took other steps than the fit");
  };
}

/** A heap keeps its threads until it has been idle for a few seconds. */
export async function dismissHelpers(): Promise<void> {
  process.env.ADGD_THREADS = "1";
  while ((await openHeap()).cores > 1) await sleep(1000);
}

/** The fits on wasm and the replays take turns, this often. */
const ROUNDS = 5;

/** Medians of `repeats` fits on the device, after one on each backend that compiles its kernels. */
export async function measureShare(device: GPUDevice, shape: Shape, repeats: number): Promise<ShareResult> {
  const { labels, ...matrix } = shape.sample();
  const objectives: number[] = [];
  const on = (backend: "webgpu" | "wasm", more?: FitOptions) => async (): Promise<void> => {
    const model = await fitModel(matrix, labels, { backend, device, tol: 1e-6, ...shape.options, ...more });
    if (more) return;
    objectives.push(model.objective);
    if (!model.converged || Math.abs(model.objective - objectives[0]) > 1e-8)
      throw new Error(`The fit on ${backend} went wrong`);
  };
  await on("wasm")();
  await on("webgpu", { maxIter: 1, ...(shape.options?.cv && { lambdas: 2 }) })();
  const [wasmTimes, hostTimes, replayTimes]: number[][] = [[], [], []];
  const timeLive = async (): Promise<number> => hostTimes.push(await cpuTime(device, on("webgpu")));
  const replay = await record(device, timeLive);
  while (hostTimes.length < repeats) await timeLive();
  for (let round = 0; round < ROUNDS; round++) {
    wasmTimes.push(await cpuTime(device, on("wasm")));
    await replay(async () => replayTimes.push(await cpuTime(device, on("webgpu"))));
  }
  const [wasm, host, replayed] = [wasmTimes, hostTimes, replayTimes].map((times) => summarise(times).median);
  return { title: shape.title, wasm, host, replayed, share: host / wasm, replayedShare: replayed / wasm };
}
