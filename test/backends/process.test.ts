// What only a whole process shows: its environment, its output, its memory, and that it exits.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { gpu } from "../../src/node/gpu.ts";

const hasOwnAdapter = Boolean(await gpu(true));

/** Rejects unless the program exits by itself, with code 0 and nothing but JSON on standard output. */
async function run(program, env = {}, flags = []) {
  const path = join(import.meta.dirname, "programs", program);
  const options = { env: { ...process.env, ...env }, timeout: 100_000 };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [...flags, "--import=tsx", path], options);
  return { ...JSON.parse(stdout), stderr };
}

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "adgd-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

function expectWasmAlone({ auto, webgpu, devices }) {
  expect(auto).toBe("wasm");
  expect(webgpu).toMatch(/^DeviceError: No WebGPU adapter.*Install/);
  expect(devices).toMatchObject({ backends: ["wasm", "reference"], advice: expect.stringMatching(/Install/) });
}

test("where Dawn cannot load, wasm still works", async () => {
  // Node itself then refuses every native addon.
  expectWasmAlone(await run("probe.ts", {}, ["--no-addons"]));
});

test("200 fits, some at once and some cancelled, are right, keep memory flat and let the process exit", async () => {
  const { worstError, converged, cancelled, megabytes } = await run("many-fits.ts", {}, ["--expose-gc"]);
  expect({ converged, cancelled }).toEqual({ converged: 150, cancelled: 50 });
  expect(worstError).toBeLessThan(1e-12);
  // Over these 120 fits, keeping each one's data would take more than 50 MB.
  expect(megabytes.at(-1) - megabytes[1]).toBeLessThan(20);
});

// A machine with a GPU of its own never reaches for the software adapter.
describe.runIf(!hasOwnAdapter)("with no GPU", () => {
  test("and the software adapter turned off, auto uses wasm and webgpu says what to install", async () => {
    expectWasmAlone(await run("probe.ts", { ADGD_SOFTWARE_ADAPTER: "off" }));
  });

  test("processes that start together set the software adapter up in one empty cache, quietly", async () => {
    const cache = scratch();
    for (const result of await Promise.all([1, 2].map(() => run("probe.ts", { XDG_CACHE_HOME: cache })))) {
      expect(result).toMatchObject({ webgpu: "webgpu", devices: { adapter: { software: true } }, stderr: "" });
    }
    expect(readdirSync(join(cache, "adgd"))).toHaveLength(1);
  });

  test("the software adapter works where no cache can be written", async () => {
    const blocked = join(scratch(), "file");
    writeFileSync(blocked, "");
    expect((await run("probe.ts", { XDG_CACHE_HOME: blocked })).webgpu).toBe("webgpu");
  });
});
