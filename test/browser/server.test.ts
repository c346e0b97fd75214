import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { serveDemo } from "../../src/node/demo-server.ts";

const root = mkdtempSync(join(tmpdir(), "adgd-server-"));
const folder = join(root, "page");
let server: Awaited<ReturnType<typeof serveDemo>>;

beforeAll(async () => {
  mkdirSync(join(folder, "assets"), { recursive: true });
  writeFileSync(join(folder, "index.html"), "the page");
  writeFileSync(join(folder, "assets/main.js"), "the script");
  writeFileSync(join(root, "outside.js"), "not the page's");
  symlinkSync(join(root, "outside.js"), join(folder, "link.js"));
  server = await serveDemo(folder, 0);
});

afterAll(async () => {
  await server.close();
  rmSync(root, { recursive: true });
});

/** Unlike fetch, this sends the path as it is written. */
function statusOf(path, method = "GET") {
  return new Promise((resolve, reject) => {
    request(server.url, { path, method }, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end();
  });
}

test("it serves the page on 127.0.0.1, isolated from other origins", async () => {
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const page = await fetch(`${server.url}?from=readme`);
  expect(await page.text()).toBe("the page");
  expect(page.headers.get("cross-origin-opener-policy")).toBe("same-origin");
  expect(page.headers.get("cross-origin-embedder-policy")).toBe("require-corp");
  const script = await fetch(`${server.url}assets/main.js`);
  expect([await script.text(), script.headers.get("content-type")]).toEqual([
    "the script",
    "text/javascript; charset=utf-8",
  ]);
});

test.each([
  "/../outside.js",
  "/assets/../../outside.js",
  "/%2e%2e/outside.js",
  "/..%2foutside.js",
  "/..\\outside.js",
  "/link.js",
  "/assets/",
  "/%",
  "/index.html%00",
])("it serves nothing at %s", async (path) => {
  expect(await statusOf(path)).toBe(404);
});

test("it serves no file by its full path, and takes no uploads", async () => {
  expect(await statusOf(`/${join(root, "outside.js")}`)).toBe(404);
  expect(await statusOf("/", "POST")).toBe(405);
});

test("a port in use and a page that is not built are plain errors", async () => {
  await expect(serveDemo(folder, Number(new URL(server.url).port))).rejects.toThrow(/port \d+: it is in use/);
  await expect(serveDemo(join(root, "missing"), 0)).rejects.toThrow(/not built/);
});
