import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { gitUrl, install, pack, ROOT, removeInstalls, runIn } from "../support/packed.ts";
import { BUN, DENO, TOOLS } from "../support/tools.ts";

const TABLE = "x,y\n0,0\n0,0\n0,0\n0,1\n1,0\n1,1\n1,1\n1,1\n";
const COEFFICIENT = 1.367248;

const PROGRAM = `
import { AdgdError, fit, loadModel, minimize, type FitOptions, type Model } from "adgd";
import { readTable, type Table } from "adgd/io";

declare const console: { log(text: string): void };

const options: FitOptions = { l1Ratio: 0, backend: "wasm" };
const model: Model = await fit([[0], [0], [0], [0], [1], [1], [1], [1]], [0, 0, 0, 1, 0, 1, 1, 1], options);
const probabilities: number[][] = loadModel(JSON.parse(JSON.stringify(model))).predictProba([[1]]);
const { x } = await minimize((point: Float64Array) => [point[0] - 3], [0]);
console.log(JSON.stringify([model.coefficients[0][0], probabilities[0].length, x[0], new AdgdError().name]));

const table: Table = await readTable(Uint8Array.from(${JSON.stringify(TABLE)}, (letter) => letter.charCodeAt(0)));
const judged = await fit(table, { target: "y", holdout: 0.25 });
const recall: number[] | undefined = judged.evaluate(table, { threshold: 0 }).recall;
if (recall?.[1] !== 1 || judged.holdout?.rows !== 2) throw new Error(judged.summary());
export const fromColumns = () => fit({ x: Float64Array.of(0, 1), y: ["a", "b"] }, { target: "y" });

export const predictions = async () => {
  const names: string[] = (await fit([[0], [1]], ["a", "b"])).predict([[0]]);
  const numbers: number[] = (await fit([[0], [1]], Float64Array.of(0, 1))).predict([[0]]);
  const flags: boolean[] = (await fit([[0], [1]], [false, true])).predict([[0]]);
  // @ts-expect-error
  const wrong: number[] = (await fit([[0], [1]], ["a", "b"])).predict([[0]]);
  return [names, numbers, flags, wrong];
};

// If the types were any, these lines would compile, and the compiler would object to the comments.
// @ts-expect-error
export const backend: FitOptions = { backend: "cuda" };
// @ts-expect-error
export const device: FitOptions = { device: 1 };
`;

const PRINTED = [expect.closeTo(COEFFICIENT, 5), 2, expect.closeTo(3, 5), "AdgdError"];

const adgd = (folder, ...args) => runIn(folder, join(folder, "node_modules/.bin/adgd"), ...args);

function expectFit(folder, run = adgd) {
  writeFileSync(join(folder, "table.csv"), TABLE);
  const fit = JSON.parse(run(folder, "fit", "table.csv", "--json", "--out", "model.json", "--report", "fit.html"));
  expect(fit).toMatchObject({ converged: true, backend: "wasm", coefficients: [[expect.closeTo(COEFFICIENT, 5)]] });
  expect(JSON.parse(run(folder, "evaluate", "model.json", "table.csv", "--json")).accuracy).toBe(0.75);
}

function compile(folder, version, compilerOptions) {
  writeFileSync(join(folder, "main.ts"), PROGRAM);
  const settings = { strict: true, skipLibCheck: false, target: "es2022", module: "nodenext", ...compilerOptions };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions: settings, files: ["main.ts"] }));
  try {
    return runIn(folder, join(version === 5 ? TOOLS : ROOT, "node_modules/.bin/tsc"), "--project", ".");
  } catch (error) {
    return `${error.message}\n${error.stdout}`;
  }
}

let tarball: string;
beforeAll(() => {
  tarball = pack();
});
afterAll(removeInstalls);

describe.each([10, 11, 12])("with npm %i, the command fits a model once it is installed", (major) => {
  test("from npm pack", () => expectFit(install(pack(major), [], major)));

  test("from a git URL, as the README gives it", () => {
    const [, flags] = /^npm install (.*) GIT_URL/m.exec(readFileSync(join(ROOT, "README.md"), "utf8"));
    expectFit(install(gitUrl(), flags.split(" "), major));
  });
});

describe("the installed package", () => {
  let folder: string;
  beforeAll(() => {
    folder = install(tarball, ["@types/node@20"]);
  });

  // @webgpu/types needs the DOM library, and clashes with the one in TypeScript 7, which has WebGPU's types itself.
  test.each([
    [7, { lib: ["es2022"], types: [] }],
    [7, { lib: ["es2022"], types: ["node"] }],
    [7, { lib: ["es2022", "dom"], types: ["node"] }],
    [7, { module: "esnext", moduleResolution: "bundler" }],
    [5, { lib: ["es2022"], types: ["node"] }],
    [5, { lib: ["es2022", "dom"], types: [] }],
    [5, { lib: ["es2022", "dom"], types: ["@webgpu/types"] }],
  ])("imports with its types, in TypeScript %i under %j", (version, compilerOptions) => {
    rmSync(join(folder, "main.js"), { force: true });
    expect(compile(folder, version, compilerOptions)).toBe("");
    expect(JSON.parse(runIn(folder, process.execPath, "main.js"))).toEqual(PRINTED);
  });

  describe.each([
    ["Bun", BUN, []],
    ["Deno", DENO, ["run", "--allow-all"]],
  ])("in %s", (_, runtime, flags) => {
    test("the command fits a model", () => {
      expectFit(folder, (_, ...args) =>
        runIn(folder, runtime, ...flags, "node_modules/adgd/dist/cli/main.js", ...args),
      );
    });

    test.each(["adgd", "./node_modules/adgd/dist/index.js"])("the library works, imported as %s", (entry) => {
      writeFileSync(join(folder, "other.ts"), PROGRAM.replace('"adgd"', JSON.stringify(entry)));
      expect(JSON.parse(runIn(folder, runtime, ...flags, "other.ts"))).toEqual(PRINTED);
    });
  });

  test("it holds every page, figure and example that its README and docs point to", () => {
    const installed = join(folder, "node_modules/adgd");
    const docs = readdirSync(join(installed, "docs")).filter((file) => file.endsWith(".md"));
    const targets = ["README.md", ...docs.map((file) => join("docs", file))].flatMap((page) => {
      const text = readFileSync(join(installed, page), "utf8");
      const links = [...text.matchAll(/\]\((?!\w+:|#)([^)#\s]+\.\w+)/g)].map(([, link]) => join(dirname(page), link));
      return [...links, ...(text.match(/\bexamples\/[\w-]+\.\w+/g) ?? [])];
    });
    expect(targets).toEqual(expect.arrayContaining(["docs/guide.md", "examples/customers.csv"]));
    expect(targets.filter((target) => !existsSync(join(installed, target)))).toEqual([]);
  });

  test("it holds the demo page, and brings no browser, compiler or sources", () => {
    const { packages } = JSON.parse(readFileSync(join(folder, "package-lock.json"), "utf8"));
    expect(Object.keys(packages)).toContain("node_modules/commander");
    expect(Object.keys(packages).filter((name) => /chrom|playwright|puppeteer|script|vite/.test(name))).toEqual([]);
    const installed = join(folder, "node_modules/adgd");
    expect(readdirSync(installed).sort()).toEqual([
      "LICENSE",
      "README.md",
      "bench",
      "dist",
      "docs",
      "examples",
      "package.json",
    ]);
    expect(existsSync(join(installed, "dist/demo/index.html"))).toBe(true);
  });
});

describe("wasm works where Dawn cannot load", () => {
  function expectOnlyCpu(folder, advice) {
    expectFit(folder);
    // With a driver named, Dawn is tried even on a machine that shows no sign of a GPU.
    const devices = runIn(folder, "env", "VK_ICD_FILENAMES=none.json", "node_modules/.bin/adgd", "devices", "--json");
    expect(JSON.parse(devices).backends).toEqual(["wasm", "reference"]);
    expect(() => adgd(folder, "fit", "table.csv", "--backend", "webgpu")).toThrow(/error: No WebGPU adapter/);
    expect(JSON.parse(devices).advice).toMatch(advice);
    expect(JSON.parse(devices).advice).not.toMatch(/Vulkan/);
  }

  test("because it is not installed", () => {
    const folder = install(tarball, ["--omit=optional"]);
    expect(existsSync(join(folder, "node_modules/webgpu"))).toBe(false);
    expectOnlyCpu(folder, /`webgpu` is missing/);
  });

  test("because its binary does not suit the machine", () => {
    const folder = install(tarball);
    const dawn = join(folder, "node_modules/webgpu");
    const binaries = readdirSync(dawn, { recursive: true }).filter((file) => file.endsWith(".node"));
    expect(binaries).not.toEqual([]);
    for (const binary of binaries) writeFileSync(join(dawn, binary), "not a library");
    expectOnlyCpu(folder, /could not be loaded.*It needs/);
  });
});

test("publint finds nothing wrong with the tarball", async () => {
  const bytes = new Uint8Array(readFileSync(tarball));
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: "warning" });
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
});
