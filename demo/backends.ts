import { BACKEND_NAMES } from "../src/backends/backend.ts";
import type { Devices } from "../src/backends/devices.ts";
import { option, show } from "./dom.ts";
import { startJob } from "./jobs.ts";

/** Fills the menus of backends, and says in them what `webgpu` means here. It asks a worker, where the work runs. */
export async function offerBackends(menus: NodeListOf<HTMLSelectElement>): Promise<Devices> {
  for (const menu of menus) show(menu, [option("auto"), BACKEND_NAMES.map((name) => option(name))]);
  const devices = await new Promise<Devices>((resolve) => {
    startJob("describeDevices", undefined, {
      onResult: resolve,
      onFailure: (advice) => resolve({ backends: [], threads: 1, advice }),
    });
  });
  const remark = devices.adapter ? (devices.adapter.software ? " (software adapter)" : "") : " (not available)";
  for (const menu of menus) menu.querySelector("[value=webgpu]")?.append(remark);
  return devices;
}
