// Seeded awkward problems, each judged by an independent optimiser. ADGD_DRAWS=5000 takes more of them.
import { expect, test } from "vitest";
import { drawProblem, faultOf, fitDrawn, inFloat32 } from "../support/drawn-problems.ts";

const DRAWS = Number(process.env.ADGD_DRAWS ?? 400);
const BATCH = 100;

async function faultsOf(first, count, backend, change = (problem) => problem) {
  const faults = [];
  for (let seed = first; seed < first + count; seed++) {
    const problem = change(drawProblem(seed));
    const fault = faultOf(problem, await fitDrawn(problem, { backend }));
    if (fault) faults.push(`seed ${seed}: ${fault}`);
  }
  return faults;
}

test.each(Array.from({ length: Math.ceil(DRAWS / BATCH) }, (_, k) => k * BATCH))(
  "a hundred problems from seed %i end at the optimum, or are truly separable",
  async (first) => expect(await faultsOf(first, BATCH, "wasm")).toEqual([]),
);

test("so do problems whose rows are float32", async () => {
  expect(await faultsOf(0, DRAWS, "wasm", inFloat32)).toEqual([]);
});

test.each(["reference", "webgpu"])("so do some on %s", async (backend) => {
  expect(await faultsOf(0, 40, backend)).toEqual([]);
});

test("the check notices coefficients that are a thousandth off, and a wrong verdict on separation", async () => {
  const noticed = [];
  for (let seed = 0; seed < 40; seed++) {
    const problem = drawProblem(seed);
    const model = await fitDrawn(problem);
    expect(faultOf(problem, { ...model, reason: model.converged ? "separable" : "converged" })).toBeDefined();
    if (!model.converged || model.coefficients.flat().every((value) => value === 0)) continue;
    const coefficients = model.coefficients.map((row) => row.map((value) => 1.001 * value));
    noticed.push(faultOf(problem, { ...model, coefficients }) !== undefined);
  }
  expect(noticed.filter(Boolean).length).toBeGreaterThan(0.7 * noticed.length);
});
