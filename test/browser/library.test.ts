import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { BACKEND_NAMES } from "../../src/backends/backend.ts";
import { serveDemo } from "../../src/node/demo-server.ts";
import { PARITY_CASES } from "../backends/parity-cases.ts";
import { launchChromium } from "./support/chromium.ts";
import { servePlainly, visit } from "./support/visit.ts";

const outDir = mkdtempSync(join(tmpdir(), "adgd-harness-"));
let browser: Awaited<ReturnType<typeof launchChromium>>;
let isolated: Awaited<ReturnType<typeof serveDemo>>;
let plain: Awaited<ReturnType<typeof servePlainly>>;

beforeAll(async () => {
  const root = join(import.meta.dirname, "harness");
  await build({ configFile: false, root, base: "./", logLevel: "error", build: { outDir, emptyOutDir: true } });
  [browser, isolated, plain] = await Promise.all([
    launchChromium({ webgpu: true }),
    serveDemo(outDir, 0),
    servePlainly(outDir),
  ]);
});

afterAll(async () => {
  await Promise.all([browser?.close(), isolated?.close(), plain?.close()]);
  rmSync(outDir, { recursive: true });
});

test.each(BACKEND_NAMES)("the parity suite passes in Chromium on %s", async (backend) => {
  const page = await visit(browser, plain.url);
  const failures = [];
  for (const [index, { name }] of PARITY_CASES.entries()) {
    await page
      .evaluate(([i, on]) => runParityCase(i, on), [index, backend])
      .catch((error) => failures.push(`${name}: ${error.message}`));
  }
  expect(failures).toEqual([]);
});

test("a large wasm fit gives the same numbers with threads as without", async () => {
  const fitAt = async (url) => {
    const page = await visit(browser, url);
    // So that a machine with one core tries threads too.
    await page.evaluate(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 }));
    const first = await page.evaluate(() => fitGenerated(40_000, 60));
    // Threads start in the background, so it is a later fit that has them throughout.
    await page.waitForTimeout(500);
    const second = await page.evaluate(() => fitGenerated(40_000, 60));
    expect(second).toEqual(first);
    return { model: second, threads: page.workers().length };
  };
  const withThreads = await fitAt(isolated.url);
  const without = await fitAt(plain.url);
  expect(withThreads.threads).toBeGreaterThan(0);
  expect(without.threads).toBe(0);
  expect(without.model.converged).toBe(true);
  expect(withThreads.model).toEqual(without.model);
});
