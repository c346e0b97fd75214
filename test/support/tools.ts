// The programs that the tests run besides Node. scripts/setup.ts installs them.
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { unpackedRoot } from "../../src/node/chrome.ts";

export const TOOLS = resolve(import.meta.dirname, "../long/tools");
export const [BUN, DENO] = ["bun", "deno"].map((name) => join(TOOLS, "node_modules/.bin", name));
export const npmCli = (major: number) => join(TOOLS, `node_modules/npm-${major}/bin/npm-cli.js`);

const entriesOf = (folder: string) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []);

const libraryFolders = (root: string) =>
  ["lib", "usr/lib"].flatMap((folder) => entriesOf(join(root, folder))).filter((name) => name.includes("-linux-gnu"));

/** What a program needs in its environment to find the libraries that were unpacked for it. */
export function unpackedLibraries() {
  const folders = libraryFolders(unpackedRoot()).flatMap((folder) => [folder, join(folder, "pulseaudio")]);
  return folders.length > 0 ? { LD_LIBRARY_PATH: folders.join(":") } : {};
}

/** Mesa's software Vulkan driver. */
export const findLavapipe = () =>
  [...libraryFolders("/"), "/usr/lib64", "/usr/lib", ...libraryFolders(unpackedRoot())]
    .map((folder) => join(folder, "libvulkan_lvp.so"))
    .find((file) => existsSync(file));
