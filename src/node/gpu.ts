import { existsSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { withSoftwareAdapter } from "./software-adapter.ts";

/** Linux reaches a GPU through one of these. Without any, loading drivers only costs time and prints their warnings. */
const DEVICE_FILES = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvmap"];

const DAWN_NEEDS: Partial<Record<NodeJS.Platform, string>> = {
  linux: "glibc 2.34 or later, on x64 or arm64",
  darwin: "macOS 26 or later",
};

const userChoseDriver = (): boolean => Boolean(process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES);

/** Why Dawn, which is WebGPU for Node, cannot be loaded; or undefined if it can. */
export async function dawnFault(): Promise<string | undefined> {
  try {
    await import("webgpu");
    return undefined;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ERR_MODULE_NOT_FOUND") return "The optional package `webgpu` is missing. Install it with npm.";
    const needs = DAWN_NEEDS[process.platform] ?? "Windows, macOS or Linux, on x64 or arm64";
    return `Dawn, in the package \`webgpu\`, could not be loaded (${message.split("\n")[0]}). It needs ${needs}.`;
  }
}

export async function adapterAdvice(): Promise<string> {
  const fault = await dawnFault();
  if (fault) return fault;
  if (process.platform !== "linux") return "Install an up-to-date driver for your GPU.";
  const software = isMainThread
    ? "or Chromium for a slow software adapter (on Debian: `apt-get install chromium libvulkan1`)"
    : "or use the main thread, which alone can load the software adapter";
  return `Install your GPU's Vulkan driver, ${software}.`;
}

export const gpuHazard = isMainThread
  ? undefined
  : "this is a worker, and terminating one that uses a GPU aborts the process";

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
  // A host that forbids looking for a GPU, as Deno may, has none to offer.
  installed ??= discoverInstalled().catch(() => undefined);
  const instance = await installed;
  if (instance || hardwareOnly) return instance;
  if (!userChoseDriver()) software ??= withSoftwareAdapter(discover);
  return software;
}
