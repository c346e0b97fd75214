// What only a whole process shows: its environment, its output, and that it exits.
import { describe, expect, test } from "vitest";
import { gpu } from "../../src/node/gpu.ts";
import { runProgram } from "./support.ts";

const hasOwnAdapter = Boolean(await gpu(true));

function expectWasmAlone({ auto, webgpu, devices }, advice) {
  expect(auto).toBe("wasm");
  expect(webgpu).toBe(`DeviceError: No WebGPU adapter was found. ${devices.advice}`);
  expect(devices).toMatchObject({ backends: ["wasm", "reference"], advice: expect.stringMatching(advice) });
}

test("where Dawn cannot load, wasm still works, and the advice is about Dawn and not about drivers", async () => {
  // Node itself then refuses every native addon.
  expectWasmAlone(
    await runProgram("probe.ts", {}, ["--no-addons"]),
    /^Dawn.*could not be loaded.*It needs(?!.*driver)/,
  );
});

test("in a worker, auto does not even load Dawn", async () => {
  // With a driver named, the main thread would load it.
  const result = await runProgram("in-worker.ts", { VK_ICD_FILENAMES: "none.json" });
  expect(result).toMatchObject({ backendReason: expect.stringMatching(/worker/), hasDawn: false });
});

// A machine with a GPU of its own never reaches for the software adapter.
describe.runIf(!hasOwnAdapter)("with no GPU", () => {
  const OFF = { ADGD_SOFTWARE_ADAPTER: "off" };

  test("the software adapter is loaded quietly", async () => {
    const result = await runProgram("probe.ts");
    expect(result).toMatchObject({ webgpu: "webgpu", devices: { adapter: { software: true } }, stderr: "" });
  });

  test("and the software adapter turned off, auto uses wasm and webgpu says what to install", async () => {
    expectWasmAlone(await runProgram("probe.ts", OFF), /Install.*driver.*chromium/);
  });
});
