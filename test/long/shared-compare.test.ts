// The paper's experiment on coil2000. Rounding moves a long run's count by a few percent, so counts get a band.
import { describe, expect, test } from "vitest";
import { workspace } from "../support/command.ts";
import { hasShared, readReference, sharedPath } from "../support/shared.ts";

const { json } = workspace();
const compare = (backend, ...flags) =>
  json(["compare", sharedPath("data", "coil2000.csv"), "--backend", backend, ...flags]);

const BACKENDS = ["reference", "wasm", "webgpu"];
const OPTIMUM = 0.68599164786704;

/** Steps and the shares of cases 1 to 4, from Kagawa and Yamashita (2026). */
const PAPER = {
  "adgd-1": [29_800, null],
  "adgd-2": [29_189, null],
  "bb-adgd-1": [22_779, [0.674, 0.108, 0.091, 0.125]],
  "bb-adgd-2": [23_082, [0.682, 0.096, 0.046, 0.175]],
  "extended-1": [13_250, [0.62, 0.14, 0.219, 0.021]],
  "extended-2": [17_056, [0.697, 0.107, 0.142, 0.054]],
};

/** Steps that an independent float64 implementation took. */
const SWEEPS = {
  gamma: { runs: 4, steps: { "1/(k*log(k)^2)": 13_452, "1/k^2": 13_524, "1/k^3": 16_637, "(3/4)^(k-1)": 23_304 } },
  delta: { runs: 19, steps: { 0.1: 17_311, 0.3: 13_685, 1: 12_720 } },
};

function expectWithin(share, actual, expected, what) {
  expect.soft(Math.abs(actual / expected - 1), `${what}: ${actual} against ${expected}`).toBeLessThanOrEqual(share);
}

function expectSolved(run) {
  expect.soft(run.converged, run.method).toBe(true);
  expect.soft(run.relativeGradient, run.method).toBeLessThan(1e-10);
  expect.soft(Math.abs(run.objective - OPTIMUM), run.method).toBeLessThan(1e-12);
}

function expectPaperRow(run) {
  const [steps, shares] = PAPER[run.method];
  expectSolved(run);
  expectWithin(0.06, run.iterations, steps, run.method);
  if (!shares) expect.soft(run.cases).toBeNull();
  for (const [c, share] of (shares ?? []).entries()) {
    expect.soft(Math.abs(run.cases[c] - share), `${run.method}, case ${c + 1}`).toBeLessThanOrEqual(0.04);
  }
}

describe.runIf(hasShared)("coil2000", () => {
  test.each(BACKENDS)("the first stepsizes of each rule on %s", async (backend) => {
    const { file: _, lambda, ...expected } = readReference("first-stepsizes");
    const names = Object.keys(expected);
    const result = await compare(backend, "--methods", names.join(","), "--max-iter", "20", "--trace");
    expectWithin(1e-9, result.lambda, lambda, "lambda");
    expect(result.methods.map((run) => run.method)).toEqual(names);
    for (const { method, stepsizes } of result.methods) {
      for (let k = 0; k < 20; k++) {
        expectWithin(backend === "reference" ? 1e-9 : 1e-2, stepsizes[k], expected[method][k], `${method}, t${k}`);
      }
    }
  });

  test.each(BACKENDS)("banked takes at most 1,500 steps on %s", async (backend) => {
    const result = await compare(backend, "--methods", "banked");
    expect(result.backend).toBe(backend);
    expectSolved(result.methods[0]);
    expect(result.methods[0].iterations).toBeLessThanOrEqual(1500);
  });

  test("the paper's table on wasm", async () => {
    const { methods } = await compare("wasm");
    expect(methods.map((run) => run.method)).toEqual(Object.keys(PAPER));
    methods.forEach(expectPaperRow);
  });

  test("the paper's row for extended-1 on webgpu", async () => {
    expectPaperRow((await compare("webgpu", "--methods", "extended-1")).methods[0]);
  });

  test.each(Object.keys(SWEEPS))("the %s sweep on wasm", async (sweep) => {
    const { methods } = await compare("wasm", "--sweep", sweep);
    expect(methods).toHaveLength(SWEEPS[sweep].runs);
    methods.forEach(expectSolved);
    for (const [setting, steps] of Object.entries(SWEEPS[sweep].steps)) {
      expectWithin(0.1, methods.find((run) => String(run[sweep]) === setting).iterations, steps, setting);
    }
  });
});
