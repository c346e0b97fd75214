import type { Problem } from "../../src/backends/backend.ts";
import { wasmBackend } from "../../src/backends/wasm/index.ts";
import type { Gpu } from "../../src/backends/webgpu/gpu.ts";
import { loadOnGpu } from "../../src/backends/webgpu/index.ts";
import { Workspace } from "../../src/backends/webgpu/workspace.ts";
import type { Iterate } from "../../src/descent/iterate.ts";
import { logistic } from "../../src/families/logistic.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { rivals } from "./baseline.ts";
import { clock, type SubmitTiming, summarise, type Timing, timeSubmits } from "./timing.ts";

export interface Sample {
  rows: number;
  columns: number;
  values: Float64Array;
  labels: Int32Array;
}

export interface StepResult {
  tuned: SubmitTiming;
  baseline: SubmitTiming;
  readOnly: SubmitTiming;
  wasm: Timing;
  /** The baseline's time over the tuned step's. */
  speedup: number;
  /** A step reads the matrix twice. */
  gigabytesPerSecond: number;
  readOnlyGigabytesPerSecond: number;
}

const LAMBDA = 1e-3;
/** Short enough that hundreds of steps neither diverge nor converge. */
const STEPSIZE = 0.01;
const SECONDS = 2;

/** A timing of a step that computes the wrong thing would be worthless. */
async function checkAgreement(steps: Iterate[], plainStep: () => Promise<Float32Array>): Promise<void> {
  const [, , squaredChange] = await plainStep();
  for (const iterate of steps) {
    const ratio = ((await iterate.step(STEPSIZE))?.vNorm ?? Number.NaN) / Math.sqrt(squaredChange);
    if (!(Math.abs(ratio - 1) < 1e-2))
      throw new Error(`The library's step and the baseline's differ by a factor of ${ratio}`);
  }
}

export async function measureStep(gpu: Gpu, { rows, columns, values, labels }: Sample): Promise<StepResult> {
  const weights = new Float64Array(rows).fill(1 / rows);
  const problem: Problem = {
    design: denseMatrix(rows, columns, values),
    targets: Float64Array.from(labels),
    weights,
    family: logistic,
  };
  const host = await wasmBackend.load(problem);
  const loaded = await loadOnGpu(gpu, problem, host);
  const space = new Workspace(gpu);
  try {
    const start = new Float64Array(columns);
    const [onGpu] = await loaded.iterates(start, LAMBDA, 1);
    const [onCpu] = await host.iterates(start, LAMBDA, 1);
    await onGpu.refresh();
    await onCpu.refresh();
    const state = { gradient: host.gradient(start), margins: host.margins(start) };
    const { plainStep, readOnly: scan } = await gpu.checked(() =>
      rivals(space, { ...state, values, stepsize: STEPSIZE, lambda: LAMBDA }),
    );
    await checkAgreement([onGpu, onCpu], plainStep);

    const [tuned, baseline, readOnly] = await timeSubmits(gpu, [() => onGpu.step(STEPSIZE), plainStep, scan], SECONDS);
    const wasm: number[] = [];
    for (let k = 0; k < 51; k++) wasm.push(await clock(() => onCpu.step(STEPSIZE)));
    const bandwidth = ({ kernels, total }: SubmitTiming): number =>
      (4 * rows * columns) / (kernels?.median || total.median) / 1e6;
    return {
      tuned,
      baseline,
      readOnly,
      wasm: summarise(wasm),
      speedup: baseline.total.median / tuned.total.median,
      gigabytesPerSecond: 2 * bandwidth(tuned),
      readOnlyGigabytesPerSecond: bandwidth(readOnly),
    };
  } finally {
    space.dispose();
    loaded.dispose();
    host.dispose();
  }
}
