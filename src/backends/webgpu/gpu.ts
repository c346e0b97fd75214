import { DeviceError } from "../../errors.ts";
import { adapterName, findAdapter, isSoftware } from "./adapter.ts";
import { KERNELS, type KernelName } from "./kernels.ts";

/** How the kernels are fitted to a kind of adapter. The memory layout is the same for all. */
export interface Tuning {
  workgroup: number;
  /** The most threads that share one sum. */
  team: number;
  /** How many threads it takes to keep the adapter busy. */
  threads: number;
  /** The most columns at which both products of a step share one read of a dense matrix. */
  fusedColumns: number;
  /** The most multiplications in one submit. A driver resets a GPU that is busy for two seconds on end. */
  submitWork: number;
}

/** `submitWork` is a tenth of a second for a slow integrated GPU, of 100 GFLOPS. */
export const HARDWARE_TUNING: Tuning = {
  workgroup: 128,
  team: 32,
  threads: 2 ** 17,
  fusedColumns: 512,
  submitWork: 2 ** 32,
};
/** A software adapter switches stacks at each barrier, so there every thread works alone. */
export const SOFTWARE_TUNING: Tuning = {
  ...HARDWARE_TUNING,
  workgroup: 64,
  team: 1,
  threads: 2 ** 10,
  fusedColumns: 0,
};

/** Firefox looks for finished work ten times a second, and at each submit. Milliseconds between empty submits. */
const NUDGE_INTERVAL = 1;

const ERROR_FILTERS = ["validation", "internal", "out-of-memory"] as const;

/** A device, with its pipelines and its faults. */
export class Gpu {
  readonly device: GPUDevice;
  readonly name: string;
  readonly software: boolean;
  readonly tuning: Tuning;
  /** The size of the largest buffer that a kernel can be given, in bytes. */
  readonly bindingLimit: number;
  /** Whether a wait has to be cut short with empty submits. */
  needsNudging = /\bFirefox\//.test(globalThis.navigator?.userAgent ?? "");
  lost?: GPUDeviceLostInfo;
  /** A profiler sets this to have each compute pass timed. */
  timestampWrites?: GPUComputePassTimestampWrites;
  readonly #pipelines = new Map<string, GPUComputePipeline>();

  constructor(device: GPUDevice, tuning?: Tuning) {
    this.device = device;
    this.name = adapterName(device.adapterInfo);
    this.software = isSoftware(device.adapterInfo);
    this.tuning = tuning ?? (this.software ? SOFTWARE_TUNING : HARDWARE_TUNING);
    this.bindingLimit = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize);
    device.lost.then((info) => {
      this.lost = info;
    });
  }

  /** The team for a sum of `terms` terms: small enough that each lane has a couple. */
  teamFor(terms: number): number {
    return Math.min(this.tuning.team, 2 ** Math.floor(Math.log2(Math.max(1, terms / 2))));
  }

  /** `constants` are the kernel's overrides. `sizes` become part of its text, so they may size any array. */
  pipeline(
    name: KernelName,
    constants: Record<string, number>,
    sizes: Record<string, number> = {},
  ): GPUComputePipeline {
    const key = JSON.stringify([name, constants, sizes]);
    let pipeline = this.#pipelines.get(key);
    if (!pipeline) {
      const { entryPoint } = KERNELS[name];
      const code = Object.entries(sizes).reduce(
        (text, [size, n]) => `const ${size} = ${n}u;${text}`,
        KERNELS[name].code,
      );
      const compute = { module: this.device.createShaderModule({ label: name, code }), entryPoint, constants };
      pipeline = this.device.createComputePipeline({ label: name, layout: "auto", compute });
      this.#pipelines.set(key, pipeline);
    }
    return pipeline;
  }

  /**
   * Runs `work`, and turns whatever the device reports of it into a DeviceError. All calls to the device go through
   * here. Error scopes are one stack for all who share a device, so `work` makes its calls before it first waits.
   */
  async checked<T>(work: () => T | Promise<T>): Promise<T> {
    for (const filter of ERROR_FILTERS) this.device.pushErrorScope(filter);
    const outcome = Promise.allSettled([(async () => work())()]);
    const nudging = this.needsNudging ? setInterval(() => this.device.queue.submit([]), NUDGE_INTERVAL) : undefined;
    // Out of memory comes first, since a buffer that was never made causes validation errors too.
    const errors = await Promise.all(ERROR_FILTERS.map(() => this.device.popErrorScope().catch(() => null)));
    const [result] = await outcome;
    clearInterval(nudging);
    if (this.lost) throw new DeviceError(`The GPU device was lost: ${firstLine(this.lost.message)}`);
    if (errors[0]) throw new DeviceError("The GPU ran out of memory.", { cause: errors[0] });
    const error = errors.find(Boolean);
    if (error) throw new DeviceError(`The GPU refused the work: ${firstLine(error.message)}`, { cause: error });
    if (result.status === "rejected") throw result.reason;
    return result.value;
  }
}

const firstLine = (message: string): string => message.split("\n")[0] || "no reason was given.";

const wrapped = new WeakMap<GPUDevice, Gpu>();

export function gpuOf(device: GPUDevice): Gpu {
  const gpu = wrapped.get(device) ?? new Gpu(device);
  wrapped.set(device, gpu);
  return gpu;
}

/** A new device with the adapter's own buffer limits, which are often far above the defaults. */
export async function requestDevice(adapter: GPUAdapter, requiredFeatures: GPUFeatureName[] = []): Promise<GPUDevice> {
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize };
  return adapter.requestDevice({ label: "adgd", requiredFeatures, requiredLimits }).catch((cause: Error) => {
    throw new DeviceError(`The GPU adapter gave no device: ${firstLine(cause.message)}`, { cause });
  });
}

let shared: Promise<Gpu | undefined> = Promise.resolve(undefined);

/** The library's own device, which all fits share. One that is lost is replaced. */
export async function sharedGpu(hardwareOnly = false): Promise<Gpu | undefined> {
  const opening = shared.then(async (gpu) => {
    if (gpu && !gpu.lost) return gpu;
    const adapter = await findAdapter(hardwareOnly);
    return adapter && gpuOf(await requestDevice(adapter));
  });
  shared = opening.catch(() => undefined);
  const gpu = await opening;
  return hardwareOnly && gpu?.software ? undefined : gpu;
}
