// The shaders under a second compiler, runtime and driver: wgpu, in Deno, on Mesa's lavapipe.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PARITY_CASES } from "../backends/parity-cases.ts";
import { DENO, findLavapipe, unpackedLibraries } from "../support/tools.ts";

test("the parity suite passes on wgpu, under both tunings", () => {
  const driver = findLavapipe();
  expect(driver, "lavapipe, which `npm run setup -- long` installs").toBeDefined();
  const folder = mkdtempSync(join(tmpdir(), "adgd-wgpu-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const manifest = join(folder, "lavapipe.json");
  const ICD = { library_path: driver, api_version: "1.1.0" };
  writeFileSync(manifest, JSON.stringify({ file_format_version: "1.0.0", ICD }));

  const program = join(import.meta.dirname, "../backends/programs/wgpu-parity.ts");
  const settings = {
    VK_ICD_FILENAMES: manifest,
    NODEVICE_SELECT: "1",
    DENO_WEBGPU_BACKEND: "vulkan",
    DENO_DIR: folder,
  };
  const env = { ...process.env, ...unpackedLibraries(), ...settings };
  const printed = execFileSync(DENO, ["run", "--no-lock", "--allow-all", "--unstable-webgpu", program], {
    env,
    encoding: "utf8",
  });
  expect(JSON.parse(printed)).toEqual({
    adapter: expect.stringMatching(/llvmpipe/),
    checks: 2 * (PARITY_CASES.length + 1),
    failures: [],
  });
});
