// Runs the built command as a user would.
import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, expect } from "vitest";

export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
export const CUSTOMERS = fileURLToPath(new URL("../../examples/customers.csv", import.meta.url));

/** Resolves when `child` has ended, with all that it wrote. */
export function finished(child) {
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, ...output }));
  });
}

/** A scratch folder that holds `files`, and the command run inside it. A string of arguments is split at spaces. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "adgd-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const write = (name, content) => writeFileSync(path(name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);

  const start = (args, { env = {}, input = "" } = {}) => {
    const words = typeof args === "string" ? args.split(" ").filter(Boolean) : args;
    const child = spawn(process.execPath, [MAIN, ...words], { cwd: folder, env: { ...process.env, ...env } });
    child.stdin.on("error", () => {}).end(input);
    return child;
  };
  const run = (args, options) => finished(start(args, options));
  const succeed = async (args, options) => {
    const result = await run(args, options);
    expect(result.code, result.stderr).toBe(0);
    return result;
  };
  const json = async (args, options) => {
    const { stdout } = await succeed(typeof args === "string" ? `${args} --json` : [...args, "--json"], options);
    return JSON.parse(stdout);
  };
  return { folder, path, write, read: (name) => readFileSync(path(name), "utf8"), start, run, succeed, json };
}

/** For the output of `predict`, where no class has a comma in its name. */
export function parsePredictions(csv) {
  const [head, ...rows] = csv
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return {
    head,
    predictions: rows.map(([label]) => label),
    probabilities: rows.map((row) => row.slice(1).map(Number)),
  };
}
