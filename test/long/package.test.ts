import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { gitUrl, install, pack, ROOT, removeInstalls, runIn } from "../support/packed.ts";

const TABLE = "x,y\n0,0\n0,0\n0,0\n0,1\n1,0\n1,1\n1,1\n1,1\n";
const COEFFICIENT = 1.367248;

const PROGRAM = `
import { AdgdError, fit, loadModel, minimize, type FitOptions, type Model } from "adgd";

const options: FitOptions = { l1Ratio: 0, backend: "wasm" };
const model: Model = await fit([[0], [0], [0], [0], [1], [1], [1], [1]], [0, 0, 0, 1, 0, 1, 1, 1], options);
const probabilities: number[][] = loadModel(JSON.parse(JSON.stringify(model))).predictProba([[1]]);
const { x } = await minimize((point: Float64Array) => [point[0] - 3], [0]);
console.log(JSON.stringify([model.coefficients[0][0], probabilities[0].length, x[0], new AdgdError().name]));

// If the types were any, these lines would compile, and the compiler would object to the comments.
// @ts-expect-error
export const backend: FitOptions = { backend: "cuda" };
// @ts-expect-error
export const device: FitOptions = { device: 1 };
`;

const adgd = (folder, ...args) => runIn(folder, join(folder, "node_modules/.bin/adgd"), ...args);

function expectFit(folder) {
  writeFileSync(join(folder, "table.csv"), TABLE);
  const fit = JSON.parse(adgd(folder, "fit", "table.csv", "--json", "--out", "model.json", "--report", "fit.html"));
  expect(fit).toMatchObject({ converged: true, backend: "wasm", coefficients: [[expect.closeTo(COEFFICIENT, 5)]] });
  expect(JSON.parse(adgd(folder, "evaluate", "model.json", "table.csv", "--json")).accuracy).toBe(0.75);
}

function compile(folder, compilerOptions) {
  writeFileSync(join(folder, "main.ts"), PROGRAM);
  const settings = { strict: true, target: "es2022", module: "nodenext", ...compilerOptions };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions: settings, files: ["main.ts"] }));
  try {
    return runIn(folder, join(ROOT, "node_modules/.bin/tsc"), "--project", ".");
  } catch (error) {
    return `${error.message}\n${error.stdout}`;
  }
}

let tarball: string;
beforeAll(() => {
  tarball = pack();
});
afterAll(removeInstalls);

describe.each([
  ["npm pack", () => tarball],
  ["a git URL", gitUrl],
])("installed from %s", (_, source) => {
  let folder: string;
  beforeAll(() => {
    folder = install(source());
  });

  test("the command fits a model", () => expectFit(folder));

  test.each([
    { skipLibCheck: true },
    { skipLibCheck: false },
    { skipLibCheck: false, module: "esnext", moduleResolution: "bundler" },
  ])("the library imports with its types, under %j", (compilerOptions) => {
    rmSync(join(folder, "main.js"), { force: true });
    expect(compile(folder, compilerOptions)).toBe("");
    const printed = JSON.parse(runIn(folder, process.execPath, "main.js"));
    expect(printed).toEqual([expect.closeTo(COEFFICIENT, 5), 2, expect.closeTo(3, 5), "AdgdError"]);
  });

  test("it holds the demo page, and brings no browser, compiler or sources", () => {
    const { packages } = JSON.parse(readFileSync(join(folder, "package-lock.json"), "utf8"));
    expect(Object.keys(packages)).toContain("node_modules/commander");
    expect(Object.keys(packages).filter((name) => /chrom|playwright|puppeteer|script|vite/.test(name))).toEqual([]);
    const installed = join(folder, "node_modules/adgd");
    expect(readdirSync(installed).sort()).toEqual(["LICENSE", "README.md", "dist", "package.json"]);
    expect(existsSync(join(installed, "dist/demo/index.html"))).toBe(true);
  });
});

describe("wasm works where Dawn cannot load", () => {
  function expectOnlyCpu(folder) {
    expectFit(folder);
    // With a driver named, Dawn is tried even on a machine that shows no sign of a GPU.
    const devices = runIn(folder, "env", "VK_ICD_FILENAMES=none.json", "node_modules/.bin/adgd", "devices", "--json");
    expect(JSON.parse(devices).backends).toEqual(["wasm", "reference"]);
    expect(() => adgd(folder, "fit", "table.csv", "--backend", "webgpu")).toThrow(/error: No WebGPU adapter/);
  }

  test("because it is not installed", () => {
    const folder = install(tarball, "--omit=optional");
    expect(existsSync(join(folder, "node_modules/webgpu"))).toBe(false);
    expectOnlyCpu(folder);
  });

  test("because its binary does not suit the machine", () => {
    const folder = install(tarball);
    const dawn = join(folder, "node_modules/webgpu");
    const binaries = readdirSync(dawn, { recursive: true }).filter((file) => file.endsWith(".node"));
    expect(binaries).not.toEqual([]);
    for (const binary of binaries) writeFileSync(join(dawn, binary), "not a library");
    expectOnlyCpu(folder);
  });
});

test("publint finds nothing wrong with the tarball", async () => {
  const bytes = new Uint8Array(readFileSync(tarball));
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: "warning" });
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
});
