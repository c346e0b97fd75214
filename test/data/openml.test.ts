import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { toDataset } from "../../src/encode/dataset.ts";
import { loadTable } from "../../src/node/load.ts";
import { learned, lines, scratchFolder } from "./support.ts";

const ARFF = lines(
  "@relation r",
  ...["key numeric", "won {no,yes}", "leak numeric", "x numeric"].map((attribute) => `@attribute ${attribute}`),
  "@data",
  "5,no,0,1",
  "5,yes,1,2",
);
const BY_NAME = "/api/data/list/data_name/two%20words/limit/2/status/active/";

const status = (code) => (response) => response.writeHead(code).end("{}");
const send = (body, headers) => (response) => response.writeHead(200, headers).end(body);

/** A local stand-in for OpenML, with an empty cache. `first` lists, by path, answers that come before the right one. */
async function serve(first = {}) {
  const requests = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    (first[url]?.shift() ?? answers[url] ?? status(412))(response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  const description = {
    url: `${origin}/file`,
    md5_checksum: createHash("md5").update(ARFF).digest("hex"),
    default_target_attribute: "won",
    ignore_attribute: ["leak"],
    row_id_attribute: "key",
  };
  const versions = [
    { did: 9, version: 2 },
    { did: 7, version: 1 },
  ];
  const answers = {
    "/api/data/7": send(JSON.stringify({ data_set_description: description })),
    [BY_NAME]: send(JSON.stringify({ data: { dataset: versions } })),
    "/file": send(ARFF),
  };
  const cache = scratchFolder();
  vi.stubEnv("ADGD_OPENML_URL", `${origin}/api`);
  vi.stubEnv("ADGD_CACHE_DIR", cache);
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const cached = () => readdirSync(cache, { recursive: true }).filter((name) => /\.(arff|tmp)$/.test(name));
  return { requests, cached: () => cached().map((name) => join(cache, name)) };
}

const load = async (spec, options) => learned(toDataset(await loadTable(spec), options));
const EXPECTED = { features: ["x"], classes: ["no", "yes"], X: [[1], [2]] };

test("an id gives the data set with its own target, without its ignored and row-id attributes", async () => {
  await serve();
  const table = await load("openml:7");
  expect(table).toMatchObject(EXPECTED);
  expect(table.notes).toMatch(/Left out "key", "leak"/);
  expect((await load("openml:7", { target: "leak" })).classes).toEqual(["0", "1"]);
});

test("a name gives its first version, and the cache then serves without a request", async () => {
  const { requests } = await serve();
  expect((await load("openml:two words")).notes).toMatch(/Took openml:7; another is openml:9/);
  expect(await load("openml:two words")).toMatchObject(EXPECTED);
  expect(requests).toEqual([BY_NAME, "/api/data/7", "/file"]);
});

test("status 412 means not found, and is never retried", async () => {
  const { requests } = await serve();
  await expect(load("openml:8")).rejects.toThrow(/no data set with the id 8/);
  await expect(load("openml:nothing")).rejects.toThrow(/no active data set named "nothing"/);
  expect(requests).toHaveLength(2);
});

test("other failures are retried three times", async () => {
  const cutOff = (response) =>
    response.writeHead(200, { "content-length": 999 }).write("@rel", () => response.destroy());
  const { requests } = await serve({
    "/api/data/7": [send("<html>busy")],
    "/file": [status(503), cutOff, send(gzipSync(ARFF).subarray(0, 30))],
  });
  expect(await load("openml:7")).toMatchObject(EXPECTED);
  expect(requests).toHaveLength(6);
});

test("a wrong checksum fails after four attempts, and nothing is cached", async () => {
  const { requests, cached } = await serve({ "/file": Array(9).fill(send(`${ARFF}5,no,0,3\n`)) });
  await expect(load("openml:7")).rejects.toThrow(/after 4 attempts: the file does not match its MD5/);
  expect(requests.filter((url) => url === "/file")).toHaveLength(4);
  expect(cached()).toEqual([]);
});

test.each([{ "content-encoding": "gzip" }, {}])("gzip is accepted with the headers %j", async (headers) => {
  const { requests } = await serve({ "/file": [send(gzipSync(ARFF), headers)] });
  expect(await load("openml:7")).toMatchObject(EXPECTED);
  expect(requests).toHaveLength(2);
});

test("a damaged cache is fetched again", async () => {
  const { cached } = await serve();
  await load("openml:7");
  writeFileSync(cached()[0], ARFF.replace("1,2", "1,9"));
  expect(await load("openml:7")).toMatchObject(EXPECTED);
});

test("a cancelled download leaves nothing in the cache", async () => {
  const { cached } = await serve({ "/file": [(response) => response.write(ARFF.repeat(20))] });
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error("enough"));
  await expect(loadTable("openml:7", { signal: controller.signal, onProgress })).rejects.toThrow("enough");
  expect(cached()).toEqual([]);
});
