import type { BackendChoice } from "../../src/backends/backend.ts";
import { DeviceError } from "../../src/errors.ts";

/**
 * A backend asked for by name fails when its device does, but a visitor should still get an answer. So this starts
 * `work` again on wasm, with a warning to show.
 */
export async function withFallback<Result>(
  backend: BackendChoice,
  work: (backend: BackendChoice, warnings: string[]) => Promise<Result>,
): Promise<Result> {
  try {
    return await work(backend, []);
  } catch (error) {
    if (!(error instanceof DeviceError) || backend !== "webgpu") throw error;
    return work("wasm", [`WebGPU could not be used, so the page went on with wasm. ${error.message}`]);
  }
}
