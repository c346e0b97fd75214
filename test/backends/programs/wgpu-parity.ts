// Runs in Deno, whose WebGPU is wgpu. Prints the adapter, and the checks that failed under each tuning.
import { wasmBackend } from "../../../src/backends/wasm/index.ts";
import { HARDWARE_TUNING, SOFTWARE_TUNING, sharedGpu } from "../../../src/backends/webgpu/gpu.ts";
import { loadOnGpu } from "../../../src/backends/webgpu/index.ts";
import { checkOverflowIsUndone } from "../overflow.ts";
import { PARITY_CASES } from "../parity-cases.ts";

const shared = await sharedGpu();
const failures = [];
let checks = 0;
for (const [kind, tuning] of Object.entries({ software: SOFTWARE_TUNING, hardware: HARDWARE_TUNING })) {
  shared.tuning = tuning;
  const load = async (problem) => loadOnGpu(shared, problem, await wasmBackend.load(problem));
  for (const { name, run } of [...PARITY_CASES, { name: "overflow", run: () => checkOverflowIsUndone(load) }]) {
    checks++;
    await run({ backend: "webgpu" }).catch((error) => failures.push(`${name}, tuned for ${kind}: ${error.message}`));
  }
}
console.log(JSON.stringify({ adapter: shared.device.adapterInfo.description, checks, failures }));
