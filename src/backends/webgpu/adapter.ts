import { platform } from "../../platform.ts";

/** With `hardwareOnly`, the platform goes to no trouble to provide a software adapter, and none is returned. */
export async function findAdapter(hardwareOnly = false): Promise<GPUAdapter | undefined> {
  const gpu = await platform.gpu(hardwareOnly);
  const adapter = await gpu?.requestAdapter({ powerPreference: "high-performance" }).catch(() => null);
  return adapter && !(hardwareOnly && isSoftware(adapter.info)) ? adapter : undefined;
}

export function isSoftware(info: GPUAdapterInfo | undefined): boolean {
  // Not every implementation sets the flag for a driver that runs on the CPU.
  const names = `${info?.architecture} ${info?.device} ${info?.description}`;
  return Boolean(info?.isFallbackAdapter) || /swiftshader|llvmpipe|lavapipe|basic render/i.test(names);
}

/** Browsers leave most of these fields empty, and older ones give a device no `adapterInfo` at all. */
export function adapterName(info: GPUAdapterInfo | undefined): string {
  const make = [info?.vendor, info?.architecture].filter(Boolean).join(" ");
  return make || info?.description || "unnamed adapter";
}

export const noAdapterMessage = async (): Promise<string> =>
  `No WebGPU adapter was found. ${await platform.adapterAdvice()}`;
