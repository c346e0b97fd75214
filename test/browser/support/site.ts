import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { serveDemo } from "../../../src/node/demo-server.ts";
import { launchChromium } from "./chromium.ts";
import { PAGE_FOLDER, servePlainly, visit } from "./visit.ts";

/** The best case for the page, and the worst. */
export const SETTINGS = [
  { name: "with WebGPU, from adgd's server", webgpu: true },
  { name: "without WebGPU, from a subfolder of a plain host", webgpu: false },
];

/** Gives the tests of one `describe` a browser, the built page and a scratch folder. */
export function useSite({ webgpu }) {
  const running = {};
  beforeAll(async () => {
    running.folder = mkdtempSync(join(tmpdir(), "adgd-page-"));
    running.server = await (webgpu ? serveDemo(PAGE_FOLDER, 0) : servePlainly(PAGE_FOLDER));
    running.browser = await launchChromium({ webgpu });
  });
  afterAll(async () => {
    await running.browser?.close();
    await running.server?.close();
    rmSync(running.folder, { recursive: true });
  });
  return {
    get folder() {
      return running.folder;
    },
    open: (part, options) => visit(running.browser, `${running.server.url}${part && `#${part}`}`, options),
    write(name, content) {
      writeFileSync(join(running.folder, name), content);
      return join(running.folder, name);
    },
  };
}
