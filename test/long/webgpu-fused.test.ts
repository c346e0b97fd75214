// The kernel that reads the matrix once. Only hardware takes it, and a software adapter is slow to compile it.

import { beforeAll, expect, test } from "vitest";
import { Gpu, HARDWARE_TUNING, sharedGpu } from "../../src/backends/webgpu/gpu.ts";
import { distance, gradientAt, makeProblem, movesOf, plus, randomVector, size } from "../backends/oracle.ts";
import { checkOverflowIsUndone } from "../backends/overflow.ts";
import { checkLoaded } from "../backends/parity-cases.ts";
import { countSubmits, load, solve } from "../backends/support.ts";

let gpu: Gpu;
beforeAll(async () => {
  // With few threads to fill, a team takes many turns even on a small problem.
  gpu = new Gpu((await sharedGpu()).device, { ...HARDWARE_TUNING, threads: 256 });
});

test.each([
  { columns: 512, outputs: 1, reads: 1 },
  { columns: 9, outputs: 4, reads: 1 },
  { columns: 513, outputs: 1, reads: 2 },
  { columns: 9, outputs: 5, reads: 2 },
])("a step over $columns columns and $outputs outputs reads the matrix $reads times", async ({ reads, ...shape }) => {
  const source = movesOf(await load(gpu, makeProblem({ rows: 5, ...shape })));
  const move = randomVector(shape.columns * shape.outputs, 0.1, 1);
  await source.gradient(move);
  const submits = countSubmits(gpu.device);
  await source.change(move);
  expect(submits).toHaveLength(1);
  expect(submits[0].kernels.filter(({ name }) => /Fused|Product/.test(name))).toHaveLength(reads);
});

test.each([
  { rows: 1203, columns: 85, weighted: true },
  { rows: 403, columns: 150, power: 0, offset: true },
  { rows: 403, columns: 50, power: 1.3, offset: true, weighted: true },
  { rows: 803, columns: 9, outputs: 4 },
])("it passes the parity checks at %j", async (shape) => {
  const problem = makeProblem(shape);
  await checkLoaded(await load(gpu, problem), problem, "webgpu", 0.5);
});

test("a Tweedie step that overflows is undone", () => checkOverflowIsUndone((problem) => load(gpu, problem)));

test("a run reaches a float64 gradient of 1e-13, with the same numbers alone and among others", async () => {
  const problem = makeProblem({ rows: 403, columns: 85 });
  const loaded = await load(gpu, problem);
  const start = new Float64Array(85).fill(0.1);
  const finish = async (count) => {
    const runs = await loaded.iterates(start, 0.01, count);
    await Promise.all(
      runs.map((run, index) => solve(run, index < count - 1 ? { maxIter: 2 * index } : { tol: 1e-13 })),
    );
    return runs.at(-1).x;
  };
  const alone = await finish(1);
  const gradientNorm = (x) => size(plus(gradientAt(problem, x), 0.01, x));
  expect(gradientNorm(alone) / gradientNorm(start)).toBeLessThan(1.1e-13);
  expect(distance(await finish(7), alone)).toBe(0);
});
