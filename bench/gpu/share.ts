// The host's share: the main thread's own CPU time in a webgpu fit, over that in a wasm fit, both with no helper
// threads. No GPU can win by more than its reciprocal.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { openHeap } from "../../src/backends/wasm/heap.ts";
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
  share: number;
}

/** Node 20 has no clock for one thread, so there Linux is asked. */
function threadMilliseconds(): number {
  const usage = (process as { threadCpuUsage?(): NodeJS.CpuUsage }).threadCpuUsage?.();
  if (usage) return (usage.user + usage.system) / 1000;
  return Number(readFileSync("/proc/thread-self/schedstat", "utf8").split(" ")[0]) / 1e6;
}

/** Dawn asks whether the device is done on every turn of the event loop. It is made to ask only this often. */
const POLL_MILLISECONDS = 20;

/** The polls that remain are on the clock. */
async function cpuTime(work: () => Promise<void>): Promise<number> {
  const { setImmediate } = globalThis;
  Object.assign(globalThis, { setImmediate: (callback: () => void) => setTimeout(callback, POLL_MILLISECONDS) });
  try {
    const started = threadMilliseconds();
    await work();
    return threadMilliseconds() - started;
  } finally {
    Object.assign(globalThis, { setImmediate });
  }
}

/** A heap keeps its threads until it has been idle for a few seconds. */
export async function dismissHelpers(): Promise<void> {
  process.env.ADGD_THREADS = "1";
  while ((await openHeap()).cores > 1) await sleep(1000);
}

/** Medians of `repeats` fits on the device and three times as many on wasm, after a short one on each. */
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
  await on("webgpu", { maxIter: 3, ...(shape.options?.cv && { lambdas: 2 }) })();
  const [wasmTimes, hostTimes]: number[][] = [[], []];
  for (let round = 0; round < repeats; round++) {
    hostTimes.push(await cpuTime(on("webgpu")));
    for (let k = 0; k < 3; k++) wasmTimes.push(await cpuTime(on("wasm")));
  }
  const [wasm, host] = [wasmTimes, hostTimes].map((times) => summarise(times).median);
  return { title: shape.title, wasm, host, share: host / wasm };
}
