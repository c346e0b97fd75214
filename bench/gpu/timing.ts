import type { Gpu } from "../../src/backends/webgpu/gpu.ts";
import { Workspace } from "../../src/backends/webgpu/workspace.ts";

/** Milliseconds. */
export interface Timing {
  median: number;
  least: number;
  most: number;
}

export function summarise(samples: readonly number[]): Timing {
  const sorted = samples.toSorted((a, b) => a - b);
  return { median: sorted[sorted.length >> 1], least: sorted[0], most: sorted[sorted.length - 1] };
}

export async function clock(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export interface SubmitTiming {
  total: Timing;
  /** On the device's own clock, where it has timestamp queries. */
  kernels?: Timing;
  /** The rest of each sample: encoding, submitting and reading back. */
  readback?: Timing;
}

const QUERY_RESOLVE = 0x200;
const COPY_SOURCE = 0x4;

/** How long the one compute pass of `work` takes on the device, in milliseconds. */
async function passTime(gpus: Gpu[], work: () => unknown): Promise<number> {
  const [gpu] = gpus;
  const { device } = gpu;
  const space = new Workspace(gpu);
  const querySet = device.createQuerySet({ type: "timestamp", count: 2 });
  try {
    for (const each of gpus) each.timestampWrites = { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 };
    await work();
    const words = await gpu.checked(() => {
      const source = space.buffer("timestamps", 16, QUERY_RESOLVE | COPY_SOURCE);
      const encoder = device.createCommandEncoder();
      encoder.resolveQuerySet(querySet, 0, 2, source, 0);
      device.queue.submit([encoder.finish()]);
      return space.submit([], 0, { source, length: 4, through: space.readable("timestamps", 4) });
    });
    const [start, end] = new BigUint64Array(words.buffer);
    return Number(end - start) / 1e6;
  } finally {
    for (const each of gpus) each.timestampWrites = undefined;
    querySet.destroy();
    space.dispose();
  }
}

/** Times the contenders in turn, round after round, so that a busy moment falls on all of them alike. `gpus` share a device. */
export async function timeSubmits(
  gpus: Gpu[],
  contenders: (() => unknown)[],
  seconds: number,
): Promise<SubmitTiming[]> {
  const timed = gpus[0].device.features.has("timestamp-query");
  const samples = contenders.map(() => ({ total: [] as number[], kernels: [] as number[] }));
  const deadline = performance.now() + 1000 * seconds;
  for (let round = 0; round < 5 || (round < 200 && performance.now() < deadline); round++) {
    for (const [index, work] of contenders.entries()) {
      const sample = async (): Promise<number> => samples[index].total.push(await clock(work));
      if (timed) samples[index].kernels.push(await passTime(gpus, sample));
      else await sample();
    }
  }
  return samples.map(({ total, kernels }) => ({
    total: summarise(total),
    kernels: timed ? summarise(kernels) : undefined,
    readback: timed ? summarise(total.map((time, k) => Math.max(0, time - kernels[k]))) : undefined,
  }));
}
