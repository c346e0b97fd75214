// Fits that read the caller's dense rows again, and keep no float64 copy of them.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Heap } from "../../src/backends/wasm/heap.ts";
import { RowWindow } from "../../src/backends/wasm/window.ts";
import { fit } from "../../src/index.ts";
import { judge, randomProblem } from "../support/problems.ts";

const flat = (X, Type) => ({ rows: X.length, columns: X[0].length, values: Type.from(X.flat()) });
const rounded = (X) => X.map((row) => row.map(Math.fround));

function spy(prototype, method) {
  const watched = vi.spyOn(prototype, method);
  onTestFinished(() => watched.mockRestore());
  return watched;
}

describe.each(["wasm", "webgpu"])("on %s", (backend) => {
  const tall = randomProblem({ seed: 1, rows: 12_000, columns: 70 });
  const singles = rounded(tall.X);

  test.each([
    ["a Float64Array", tall.X, flat(tall.X, Float64Array), {}],
    ["a Float32Array", singles, flat(singles, Float32Array), {}],
    [
      "rows that are each a Float32Array",
      singles,
      singles.map((row) => Float32Array.from(row)),
      { l1Ratio: 1, lambda: 1e-3 },
    ],
  ])("no block of memory has room for %s in float64", async (_, X, input, options) => {
    const allocate = spy(Heap.prototype, "allocate");
    const model = await fit(input, tall.y, { backend, ...options });
    expect(Math.max(...allocate.mock.calls.flat())).toBeLessThan((backend === "wasm" ? 0.55 : 0.4) * 8 * 12_000 * 70);
    const { objective, violation } = judge(model, X, tall.y, options);
    expect(model.objective).toBeCloseTo(objective, 12);
    expect(violation).toBeLessThan(1e-8);
  });

  test("the rows are read once to place them, and once to confirm a tolerance of 1e-6", async () => {
    const sweep = spy(RowWindow.prototype, "sweep");
    const model = await fit(flat(tall.X, Float64Array), tall.y, { backend, tol: 1e-6 });
    expect(sweep.mock.contexts.filter(({ matrix }) => matrix.rows === 12_000)).toHaveLength(2);
    expect(judge(model, tall.X, tall.y).violation).toBeLessThan(1e-6);
  });

  const { X, y, weights } = randomProblem({ seed: 2, rows: 4200, columns: 8 });
  test.each([
    ["a timestamp", (value) => 1.7e12 + value],
    ["too large for float32", (value) => 1e100 * value],
    ["too small for float32", (value) => 1e-100 * value],
    ["far off in the rows that its centre is guessed from", (value, i) => (i % 700 === 0 ? 1e9 : value)],
    ["constant", () => 1e100],
  ])("a column that is %s costs no accuracy", async (_, change) => {
    const rows = X.map((row, i) => row.with(2, change(row[2], i)));
    const model = await fit(flat(rows, Float64Array), y, { backend, weights });
    const expected = await fit(rows, y, { backend: "reference", weights });
    expect(model.converged).toBe(true);
    expect(model.objective).toBeCloseTo(expected.objective, 11);
    expect(model.iterations).toBeLessThanOrEqual(2 * expected.iterations);
  });

  const small = randomProblem({ seed: 3, rows: 300, columns: 6 });
  const counts = small.X.map((row, i) => (i % 3) * small.y[i] * (1 + (i % 5)) + Number(row[0] > 0));
  test.each([
    ["standard errors", small.y, { lambda: 0, robust: true }],
    ["Firth's method", small.y, { firth: true }],
    ["a holdout", small.y, { holdout: 0.25 }],
    ["cross-validation", small.y, { cv: 3, lambdas: 3 }],
    ["an estimated theta", counts, { family: "negative-binomial", lambda: 0 }],
    ["least squares with no intercept", counts, { family: "gaussian", intercept: false, lambda: 0 }],
  ])("float32 rows work with %s", async (_, target, options) => {
    const rows = rounded(small.X).map((row) => [...row, 2 * row[1]]);
    const model = await fit(flat(rows, Float32Array), target, { backend, ...options });
    const expected = await fit(rows, target, { backend: "reference", ...options });
    const figures = ({ coefficients, inference }) => [
      ...coefficients[0],
      ...(inference.terms ?? []).map((term) => term.standardError),
    ];
    expect(figures(model)).toEqual(figures(expected).map((value) => (value ? expect.closeTo(value, 5) : value)));
  });

  test("more columns than rows are fitted in place too", async () => {
    const wide = randomProblem({ seed: 4, rows: 30, columns: 700 });
    const rows = rounded(wide.X);
    expect(judge(await fit(flat(rows, Float32Array), wide.y, { backend }), rows, wide.y).violation).toBeLessThan(1e-7);
  });

  test("a number that is not finite is named", async () => {
    const rows = small.X.map((row) => Float32Array.from(row));
    rows[211][4] = Number.NaN;
    await expect(fit(rows, small.y, { backend })).rejects.toThrow(/row 211, column 4/);
    await expect(
      fit(
        flat(
          rows.map((row) => [...row]),
          Float32Array,
        ),
        small.y,
        { backend },
      ),
    ).rejects.toThrow(/row 211, column 4/);
  });
});
