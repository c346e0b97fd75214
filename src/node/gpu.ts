import { existsSync } from "node:fs";
import { withSoftwareAdapter } from "./software-adapter.ts";

export const adapterAdvice =
  process.platform === "linux"
    ? "Install your GPU's Vulkan driver, or `npm install @sparticuz/chromium@143` for a slow software adapter; " +
      "both need the optional package `webgpu`."
    : "Install the optional package `webgpu` and an up-to-date driver for your GPU.";

/** Linux reaches a GPU through one of these. Without any, loading drivers only costs time and prints their warnings. */
const DEVICE_FILES = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvmap"];

const userChoseDriver = (): boolean => Boolean(process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES);

/** An instance of Dawn that has an adapter, if Dawn loads and finds one. */
async function discover(): Promise<GPU | undefined> {
  try {
    const instance = (await import("webgpu")).create([]);
    return (await instance.requestAdapter()) ? instance : undefined;
  } catch {
    return undefined;
  }
}

async function discoverInstalled(): Promise<GPU | undefined> {
  const possible = process.platform !== "linux" || userChoseDriver() || DEVICE_FILES.some((file) => existsSync(file));
  return possible ? discover() : undefined;
}

let installed: Promise<GPU | undefined> | undefined;
let software: Promise<GPU | undefined> | undefined;

/** The machine's own adapters, or else the software one. An idle instance does not keep the process alive. */
export async function gpu(hardwareOnly = false): Promise<GPU | undefined> {
  installed ??= discoverInstalled();
  const instance = await installed;
  if (instance || hardwareOnly) return instance;
  if (!userChoseDriver()) software ??= withSoftwareAdapter(discover);
  return software;
}
