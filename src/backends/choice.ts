// Which backend a problem gets, and why.
import { DeviceError, OptionError } from "../errors.ts";
import { platform } from "../platform.ts";
import { type BackendOptions, checkBackend } from "./backend.ts";
import { forecast, type Load, type Trial, trialOf, workOf } from "./trial.ts";
import { noAdapterMessage } from "./webgpu/adapter.ts";
import { type Gpu, gpuOf, sharedGpu } from "./webgpu/gpu.ts";

/**
 * The least number of dense entries times outputs. Below it, wasm ends a whole fit in the time that it takes to open
 * and try a GPU.
 */
export const LEAST_FOR_TRIAL = 2 ** 24;

const BY_NAME = "asked for by name";

export interface Choice {
  /** Without one, the host does all the work. */
  gpu?: Gpu;
  trial?: Trial;
  reason: string;
  warnings: string[];
}

const describe = (gpu: Gpu): string => (gpu.software ? `${gpu.name}, a software adapter` : gpu.name);

const milliseconds = (time: number): string => `${Number(time.toPrecision(2))} ms`;

export const isAuto = ({ backend = "auto" }: BackendOptions): boolean => backend === "auto";

/** Only `auto` outlives an error, and only one of the device's. */
export const canGoOn = (error: unknown, options: BackendOptions): error is DeviceError =>
  error instanceof DeviceError && isAuto(options);

/** What is left after an error. It throws one that ends the work. */
export function afterFault(error: unknown, options: BackendOptions): Choice {
  if (!canGoOn(error, options)) throw error;
  return { reason: "the GPU failed", warnings: [`${error.message} The work went on with wasm.`] };
}

export async function choose(load: Load, options: BackendOptions): Promise<Choice> {
  const { backend, device } = options;
  checkBackend(backend);
  if (device !== undefined && typeof device?.createBuffer !== "function") {
    throw new OptionError("device must be a GPUDevice.", { option: "device" });
  }
  if (isAuto(options)) {
    return chooseAutomatically(load, device).then(
      (choice) => ({ ...choice, warnings: [] }),
      (error) => afterFault(error, options),
    );
  }
  if (backend !== "webgpu") return { reason: BY_NAME, warnings: [] };
  const gpu = device ? gpuOf(device) : await sharedGpu();
  if (!gpu) throw new DeviceError(await noAdapterMessage(), { code: "no-adapter" });
  return { gpu, reason: `${BY_NAME}; on ${describe(gpu)}`, warnings: [] };
}

async function chooseAutomatically(load: Load, device: GPUDevice | undefined): Promise<Omit<Choice, "warnings">> {
  // A caller who hands in a device has chosen it, so it is used whatever its kind and the problem's size.
  if (device) return { gpu: gpuOf(device), reason: `a device was given; on ${describe(gpuOf(device))}` };
  if (workOf(load) < LEAST_FOR_TRIAL) return { reason: "the problem is too small to gain from a GPU" };
  if (platform.gpuHazard) return { reason: platform.gpuHazard };
  const gpu = await sharedGpu(true);
  if (!gpu) return { reason: "there is no hardware GPU" };

  const trial = await trialOf(gpu);
  const times = forecast(trial, load);
  const reason =
    `a trial puts a step at ${milliseconds(times.gpu)} on ${describe(gpu)}, with ${milliseconds(trial.roundTrip)} ` +
    `of readback and after ${milliseconds(times.upload)} of upload, against ${milliseconds(times.wasm)} on wasm`;
  return { gpu: times.gpuWins ? gpu : undefined, trial, reason };
}
