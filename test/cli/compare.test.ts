import { expect, test } from "vitest";
import { workspace } from "../support/command.ts";
import { TABLES } from "./tables.ts";

const { run, succeed, json } = workspace(TABLES);
const PAPER = ["adgd-1", "adgd-2", "bb-adgd-1", "bb-adgd-2", "extended-1", "extended-2"];

test("the paper's six methods reach one optimum, and the table agrees with the JSON", async () => {
  const [result, { stdout }] = await Promise.all([json("compare synthetic:300x8"), succeed("compare synthetic:300x8")]);
  expect(Object.keys(result).slice(0, 3)).toEqual(["backend", "lambda", "methods"]);
  expect(result.methods.map(({ method }) => method)).toEqual(PAPER);
  for (const entry of result.methods) {
    expect(Object.keys(entry).join(" ")).toBe(
      "method converged iterations cases objective relativeGradient seconds reason",
    );
    expect(entry.relativeGradient).toBeLessThan(1e-10);
    expect(entry.objective).toBeCloseTo(result.methods[0].objective, 12);
    if (entry.method.startsWith("adgd")) expect(entry.cases).toBeNull();
    else expect(entry.cases.reduce((sum, share) => sum + share)).toBeCloseTo(1, 12);
    expect(stdout).toMatch(new RegExp(`^${entry.method} +${entry.iterations.toLocaleString("en-US")} `, "m"));
  }
});

test("a sweep labels its runs, and --gamma and --delta pick the same runs out", async () => {
  const compare = async (flags) => (await json(`compare customers.csv --ignore plan --trace ${flags}`)).methods;
  const [gammas, deltas, [gamma], [delta]] = await Promise.all(
    ["--sweep gamma", "--sweep delta", "--methods extended-1 --gamma 1/k^3", "--methods extended-1 --delta 1"].map(
      compare,
    ),
  );
  expect(gammas.map((entry) => entry.gamma)).toEqual(["1/(k*log(k)^2)", "1/k^2", "1/k^3", "(3/4)^(k-1)"]);
  expect(deltas.map((entry) => Math.round(100 * entry.delta))).toEqual(
    Array.from({ length: 19 }, (_, k) => 10 + 5 * k),
  );
  expect(gamma.stepsizes).toEqual(gammas[2].stepsizes);
  expect(gamma.stepsizes).not.toEqual(gammas[1].stepsizes);
  expect(delta.stepsizes).toEqual(deltas[18].stepsizes);
  expect(delta.stepsizes[0]).toBe(1);
  expect(delta.relativeGradients.at(-1)).toBe(delta.relativeGradient);
});

test("a run that does not converge is marked, and the others still finish", async () => {
  const flags = "compare synthetic:300x8 --methods adgd-0,banked";
  const [, banked] = (await json(flags)).methods;
  const { stdout } = await succeed(`${flags} --max-iter ${banked.iterations}`);
  expect(stdout).toMatch(/^adgd-0 .* not converged: step limit\nbanked .*\d {2}converged$/m);
});

test("webgpu runs the real shaders, and a software adapter is labelled", async () => {
  const [{ adapter }, devices, result] = await Promise.all([
    json("devices"),
    succeed("devices"),
    json("compare synthetic:200x5 --methods banked --backend webgpu"),
  ]);
  expect(result).toMatchObject({ backend: "webgpu", methods: [{ converged: true }] });
  expect(devices.stdout).toMatch(/^Backends +webgpu, wasm, reference$/m);
  for (const text of [devices.stdout, result.backendReason])
    expect(/software adapter/.test(text)).toBe(adapter.software);
});

// Only on Linux does an empty list of Vulkan drivers hide every adapter.
test.runIf(process.platform === "linux")(
  "with no adapter, auto takes wasm and webgpu says what to install",
  async () => {
    const env = { ADGD_SOFTWARE_ADAPTER: "off", VK_ICD_FILENAMES: "none.json", VK_DRIVER_FILES: "none.json" };
    const [devices, auto, named] = await Promise.all([
      succeed("devices", { env }),
      json("fit odds.csv", { env }),
      run("fit odds.csv --backend webgpu", { env }),
    ]);
    expect(devices.stdout).toMatch(/^Adapter +none found\nBackends +wasm, reference$.*Install/ms);
    expect(auto.backend).toBe("wasm");
    expect(named).toMatchObject({ code: 1, stdout: "" });
    expect(named.stderr).toMatch(/^error: No WebGPU adapter.*Install.*\n$/m);
  },
);
