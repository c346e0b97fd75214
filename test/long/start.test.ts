import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "../support/packed.ts";

test.runIf(process.platform === "linux")(
  "with no adapter at all, npm start runs on wasm and says what to install",
  async () => {
    const env = { ...process.env, ADGD_SOFTWARE_ADAPTER: "off", VK_ICD_FILENAMES: "none.json" };
    const { stdout, stderr } = await promisify(execFile)("npm", ["start"], { cwd: ROOT, env });
    expect(stdout).toMatch(/on wasm:/);
    expect(stderr).toMatch(/runs on wasm.*chromium/s);
  },
);
