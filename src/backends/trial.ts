// `auto` decides by a short trial of a device beside wasm, from which it forecasts the times for a problem.
import { logistic } from "../families/logistic.ts";
import type { LoadedProblem, Problem } from "./backend.ts";
import { wasmBackend } from "./wasm/index.ts";
import type { Gpu } from "./webgpu/gpu.ts";
import { loadOnGpu } from "./webgpu/index.ts";

/** The times of a trial, in milliseconds. */
export interface Trial {
  /** The time of a step on next to no data, which is a submit and a readback. */
  roundTrip: number;
  /** These three are for each dense entry. A step on the GPU takes a round trip besides. */
  gpuStep: number;
  wasmStep: number;
  upload: number;
}

/** The size of a problem. */
export interface Load {
  entries: number;
  isSparse: boolean;
  /** Rows times lookups. On a device, each code is a sparse entry. */
  codes?: number;
  outputs: number;
}

/** 32 MB in float64, which is past most caches, and a few milliseconds a step. */
const TRIAL_ROWS = 2 ** 14;
const TRIAL_COLUMNS = 2 ** 8;
/** Steps are timed several at once, since a browser's clock is coarse; and the best round counts. */
const ROUND_STEPS = 4;
const ROUNDS = 3;
/** What a usual fit gives the device to do, in steps: about fifteen, and as much again for its preconditioners. */
const USUAL_STEPS = 30;
/** What a sparse entry costs in dense ones: it is read out of order, and for the upload it is sorted by column. */
const SPARSE_STEP = 4;
const SPARSE_UPLOAD = 10;

const denseEntries = ({ entries, isSparse, codes = 0 }: Load, sparseCost: number): number =>
  entries * (isSparse ? sparseCost : 1) + codes * sparseCost;

export const workOf = (load: Load): number => load.outputs * denseEntries(load, SPARSE_STEP);

/** The milliseconds that the trial predicts for each step and for the upload, and which side ends a fit first. */
export function forecast(trial: Trial, load: Load): { gpu: number; wasm: number; upload: number; gpuWins: boolean } {
  const gpu = trial.roundTrip + trial.gpuStep * workOf(load);
  const wasm = trial.wasmStep * workOf(load);
  const upload = trial.upload * denseEntries(load, SPARSE_UPLOAD);
  return { gpu, wasm, upload, gpuWins: upload + USUAL_STEPS * gpu < USUAL_STEPS * wasm };
}

/** Each device is tried once. */
export const trials = new WeakMap<Gpu, Promise<Trial>>();

export function trialOf(gpu: Gpu): Promise<Trial> {
  const trial = trials.get(gpu) ?? runTrial(gpu);
  trials.set(gpu, trial);
  // The fault may be temporary, as a lack of memory is.
  trial.catch(() => trials.delete(gpu));
  return trial;
}

async function runTrial(gpu: Gpu): Promise<Trial> {
  const entries = TRIAL_ROWS * TRIAL_COLUMNS;
  const empty = await timeOn(gpu, 4);
  const full = await timeOn(gpu, TRIAL_ROWS);
  return {
    roundTrip: empty.gpuStep,
    gpuStep: Math.max(0, full.gpuStep - empty.gpuStep) / entries,
    wasmStep: full.wasmStep / entries,
    // The check that ends an upload is a step on each side, and is rightly counted; its round trips do not grow.
    upload: Math.max(0, full.upload - empty.upload) / entries,
  };
}

async function timeOn(gpu: Gpu, rows: number): Promise<Omit<Trial, "roundTrip">> {
  const problem = trialProblem(rows);
  const host = await wasmBackend.load(problem);
  let loaded: LoadedProblem | undefined;
  try {
    // The first upload compiles kernels.
    (await loadOnGpu(gpu, problem, host)).dispose();
    const started = performance.now();
    loaded = await loadOnGpu(gpu, problem, host);
    const upload = performance.now() - started;
    const x = new Float64Array(TRIAL_COLUMNS);
    // x changes each time, since the same x would get a cached result.
    const moved = (): Float64Array => x.fill(x[0] + 1e-3);
    const { estimate } = loaded;
    await estimate?.(moved());
    const gpuStep = await stepTime(() => estimate?.(moved()));
    const wasmStep = await stepTime(() => host.gradient(moved()));
    return { gpuStep, wasmStep, upload };
  } finally {
    loaded?.dispose();
    host.dispose();
  }
}

async function stepTime(step: () => unknown): Promise<number> {
  let least = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round++) {
    const started = performance.now();
    for (let k = 0; k < ROUND_STEPS; k++) await step();
    least = Math.min(least, performance.now() - started);
  }
  return least / ROUND_STEPS;
}

function trialProblem(rows: number): Problem {
  const row = Float64Array.from({ length: TRIAL_COLUMNS }, (_, j) => Math.sin(j));
  const readRows = (_first: number, count: number, out: Float64Array): void => {
    for (let i = 0; i < count; i++) out.set(row, i * row.length);
  };
  return {
    design: { kind: "dense", rows, columns: row.length, readRows },
    family: logistic,
    targets: new Float64Array(rows).fill(1),
    weights: new Float64Array(rows).fill(1 / rows),
  };
}
