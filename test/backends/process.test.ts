// What only a whole process shows: its environment, its output, and that it exits.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { gpu } from "../../src/node/gpu.ts";
import { runProgram } from "./support.ts";

const hasOwnAdapter = Boolean(await gpu(true));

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
  expectWasmAlone(await runProgram("probe.ts", {}, ["--no-addons"]));
});

// A machine with a GPU of its own never reaches for the software adapter.
describe.runIf(!hasOwnAdapter)("with no GPU", () => {
  test("and the software adapter turned off, auto uses wasm and webgpu says what to install", async () => {
    expectWasmAlone(await runProgram("probe.ts", { ADGD_SOFTWARE_ADAPTER: "off" }));
  });

  test("processes that start together set the software adapter up in one empty cache, quietly", async () => {
    const cache = scratch();
    for (const result of await Promise.all([1, 2].map(() => runProgram("probe.ts", { XDG_CACHE_HOME: cache })))) {
      expect(result).toMatchObject({ webgpu: "webgpu", devices: { adapter: { software: true } }, stderr: "" });
    }
    expect(readdirSync(join(cache, "adgd"))).toHaveLength(1);
  });

  test("the software adapter works where no cache can be written", async () => {
    const blocked = join(scratch(), "file");
    writeFileSync(blocked, "");
    expect((await runProgram("probe.ts", { XDG_CACHE_HOME: blocked })).webgpu).toBe("webgpu");
  });
});
