import { DeviceError, OptionError } from "../errors.ts";
import { type BackendOptions, checkBackend, type LoadedProblem, type Placement, type Problem } from "./backend.ts";
import { withFallback } from "./fallback.ts";
import { referenceBackend } from "./reference/index.ts";
import { wasmBackend } from "./wasm/index.ts";
import { noAdapterMessage } from "./webgpu/adapter.ts";
import { type Gpu, gpuOf, sharedGpu } from "./webgpu/gpu.ts";
import { loadOnGpu } from "./webgpu/index.ts";

/**
 * Stored entries times outputs. About here a pass on the CPU takes as long as a browser takes to read a result back.
 * It is an estimate: `npm run bench:gpu` finds the figure for a given machine.
 */
export const GPU_THRESHOLD = 2 ** 25;

const BY_NAME = "asked for by name";

export async function placeProblem(problem: Problem, { backend = "auto", device }: BackendOptions): Promise<Placement> {
  checkBackend(backend);
  if (device !== undefined && typeof device?.createBuffer !== "function") {
    throw new OptionError("device must be a GPUDevice.");
  }
  if (backend === "auto") return placeAutomatically(problem, device);
  if (backend === "webgpu") return placeOnGpu(problem, device);
  const loaded = await (backend === "wasm" ? wasmBackend : referenceBackend).load(problem);
  return { loaded, backend, backendReason: BY_NAME, warnings: [] };
}

const describe = (gpu: Gpu): string => (gpu.software ? `${gpu.name}, a software adapter` : gpu.name);

/** The same problem, but disposing of it frees `host` too. */
function owning(loaded: LoadedProblem, host: LoadedProblem): LoadedProblem {
  return {
    ...loaded,
    dispose() {
      loaded.dispose();
      host.dispose();
    },
  };
}

async function placeOnGpu(problem: Problem, device: GPUDevice | undefined): Promise<Placement> {
  const gpu = device ? gpuOf(device) : await sharedGpu();
  if (!gpu) throw new DeviceError(noAdapterMessage());
  const host = await wasmBackend.load(problem);
  try {
    const loaded = owning(await loadOnGpu(gpu, problem, host), host);
    return { loaded, backend: "webgpu", backendReason: `${BY_NAME}; on ${describe(gpu)}`, warnings: [] };
  } catch (error) {
    host.dispose();
    throw error;
  }
}

function isLarge({ design, family: { outputs } }: Problem): boolean {
  return (design.kind === "dense" ? design.rows * design.columns : design.entries) * outputs >= GPU_THRESHOLD;
}

/** A caller who hands in a device has chosen it, so it is used whatever its kind and the problem's size. */
async function placeAutomatically(problem: Problem, device: GPUDevice | undefined): Promise<Placement> {
  const host = await wasmBackend.load(problem);
  const warnings: string[] = [];
  const placement: { -readonly [Field in keyof Placement]: Placement[Field] } = {
    loaded: host,
    backend: "wasm",
    backendReason: "the problem is too small to gain from a GPU",
    warnings,
  };
  if (!device && !isLarge(problem)) return placement;

  const leaveGpu = (error: DeviceError): void => {
    placement.backend = "wasm";
    placement.backendReason = "the GPU failed";
    warnings.push(`${error.message} The work went on with wasm.`);
  };
  try {
    const gpu = device ? gpuOf(device) : await sharedGpu(true);
    if (!gpu) return { ...placement, backendReason: "there is no hardware GPU" };
    placement.loaded = owning(withFallback(await loadOnGpu(gpu, problem, host), host, leaveGpu), host);
    placement.backend = "webgpu";
    placement.backendReason = `${device ? "a device was given" : "the problem is large"}; on ${describe(gpu)}`;
  } catch (error) {
    if (!(error instanceof DeviceError)) {
      host.dispose();
      throw error;
    }
    leaveGpu(error);
  }
  return placement;
}
