// The package as a user gets it: installed in a scratch folder outside the checkout.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { npmCli } from "./tools.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** `npm run` puts the checkout's own tools and settings in the environment, and a user has neither. */
export const userEnvironment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_(ENV|PATH)$|VITEST)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(":")
    .filter((folder) => !folder.includes("node_modules/.bin"))
    .join(":"),
};

/** Returns standard output, and throws with standard error if the program fails. */
export function runIn(folder, program, ...args) {
  return execFileSync(program, args, { cwd: folder, env: userEnvironment, encoding: "utf8", stdio: "pipe" });
}

const scratch = [];

function newFolder(name) {
  scratch.push(mkdtempSync(join(tmpdir(), `adgd-${name}-`)));
  return scratch.at(-1);
}

/** Removes every folder that this module made. Call it in `afterAll`. */
export function removeInstalls() {
  for (const folder of scratch.splice(0)) rmSync(folder, { recursive: true, force: true });
}

/** The working tree's sources. Building in a copy leaves dist/ alone for the tests that are using it. */
function copyOfSources() {
  const copy = newFolder("sources");
  const files = runIn(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files) if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  return copy;
}

/** Runs the machine's own npm, or the given major version. */
function npm(folder, major, ...args) {
  return major ? runIn(folder, process.execPath, npmCli(major), ...args) : runIn(folder, "npm", ...args);
}

/** Builds and packs the project with `npm pack`, and returns the tarball's path. */
export function pack(npmMajor = undefined) {
  const copy = copyOfSources();
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  // npm 12 prints an object, by package name, and older ones an array.
  const [{ filename }] = Object.values(JSON.parse(npm(copy, npmMajor, "pack", "--json")));
  return join(copy, filename);
}

/** The URL of a local git repository that holds the working tree. */
export function gitUrl() {
  const copy = copyOfSources();
  runIn(copy, "git", "init", "--quiet");
  runIn(copy, "git", "add", "--all");
  runIn(copy, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "--quiet", "-m", "Snapshot");
  return `git+${pathToFileURL(copy)}`;
}

/** Makes an empty ES module project, installs `source` in it, and returns its folder. */
export function install(source, npmArguments = [], npmMajor = undefined) {
  const folder = newFolder("user");
  writeFileSync(join(folder, "package.json"), JSON.stringify({ name: "user", private: true, type: "module" }));
  npm(folder, npmMajor, "install", "--no-audit", "--no-fund", "--prefer-offline", source, ...npmArguments);
  return folder;
}

export const installPacked = (...npmArguments) => install(pack(), npmArguments);
