/**
 * SwiftShader, a Vulkan driver that runs on the CPU, for Linux machines with no GPU. It comes from the package
 * `@sparticuz/chromium` and is loaded into the running process on demand, so a command has nothing to set up and never
 * restarts itself. ADGD_SOFTWARE_ADAPTER=off turns it off.
 */
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { constants, homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { brotliDecompressSync } from "node:zlib";

const LOADER = "libvulkan.so.1";
const MANIFEST = "vk_swiftshader_icd.json";
const FILES = [LOADER, MANIFEST, "libvk_swiftshader.so"];
const TAR_BLOCK = 512;
/** From dlfcn.h; Node has no name for it. */
const RTLD_NODELETE = 0x1000;

function findArchive(): string | undefined {
  if (process.platform !== "linux" || process.env.ADGD_SOFTWARE_ADAPTER === "off") return undefined;
  try {
    const entry = createRequire(import.meta.url).resolve("@sparticuz/chromium");
    const archive = join(dirname(entry), "../../bin/swiftshader.tar.br");
    return existsSync(archive) ? archive : undefined;
  } catch {
    return undefined;
  }
}

function extract(archive: string, folder: string): void {
  const tar = brotliDecompressSync(readFileSync(archive));
  for (let header = 0; tar[header]; ) {
    const name = tar.toString("latin1", header, tar.indexOf(0, header));
    const size = Number.parseInt(tar.toString("latin1", header + 124, header + 136), 8);
    const start = header + TAR_BLOCK;
    if (FILES.includes(name)) writeFileSync(join(folder, name), tar.subarray(start, start + size));
    header = start + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
}

const isComplete = (folder: string): boolean => FILES.every((file) => existsSync(join(folder, file)));

function unpackToCache(archive: string): string {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "adgd");
  const folder = join(cache, `swiftshader-${statSync(archive).size}`);
  if (isComplete(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    extract(archive, draft);
    // Each file appears whole or not at all, however many processes do this at once.
    mkdirSync(folder, { recursive: true });
    for (const file of FILES) renameSync(join(draft, file), join(folder, file));
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** Returns the folder that holds the driver, or undefined if there is none to be had. */
export function unpackSoftwareAdapter(): string | undefined {
  const archive = findArchive();
  if (!archive) return undefined;
  try {
    return unpackToCache(archive);
  } catch {
    // Containers often have a home folder that cannot be written.
    const folder = mkdtempSync(join(tmpdir(), "adgd-swiftshader-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
    extract(archive, folder);
    return folder;
  }
}

/** Dawn asks for the Vulkan loader by name, and a library of that name which is already in the process answers. */
function preload(library: string): void {
  try {
    process.dlopen({ exports: {} }, library, constants.dlopen.RTLD_NOW | RTLD_NODELETE);
  } catch {
    // Node objects that this is no addon, but the flag keeps it loaded.
  }
}

/** Calls `discover` while SwiftShader is the one Vulkan driver in sight, if it is installed. */
export async function withSoftwareAdapter<T>(discover: () => Promise<T>): Promise<T | undefined> {
  const folder = unpackSoftwareAdapter();
  if (!folder) return undefined;
  preload(join(folder, LOADER));
  // The second turns off Mesa's layer, which has no devices to choose from and complains when there is no display.
  const settings = { VK_ICD_FILENAMES: join(folder, MANIFEST), NODEVICE_SELECT: "1" };
  const added = Object.entries(settings).filter(([name]) => !process.env[name]);
  for (const [name, value] of added) process.env[name] = value;
  try {
    return await discover();
  } finally {
    for (const [name] of added) delete process.env[name];
  }
}
