import { describe, expect, test } from "vitest";
import { minimize } from "../../src/index.ts";
import { METHODS } from "../../src/step/methods.ts";
import { distance } from "../support/convex.ts";
import { knownMinimiser } from "../support/known-minimisers.ts";

const towards = (centre) => (x) => x.map((value, j) => (j + 1) * (value - centre[j]));

describe.each([{}, { memory: 0 }, { memory: 3, method: "extended-1" }, ...METHODS.map((method) => ({ method }))])(
  "with %o",
  (options) => {
    test("bounds and l1 are met exactly, and the gradient is asked for only inside", async () => {
      const lower = [0.1, -Infinity, 0.7, -1, -5, -Infinity];
      const upper = [Infinity, 0.3, 0.7, 1, 5, Infinity];
      const gradient = async (x) => {
        if (x.some((value, j) => value < lower[j] || value > upper[j])) throw new Error(`Asked at ${x}`);
        return towards([-4, 9, 0, 0.2, 3, -2])(x);
      };
      const start = [1e6, -1e6, 3, 9, -9, 0];
      const { x, converged } = await minimize(gradient, start, { ...options, lower, upper, l1: [1, 0, 1, 1, 5, 3] });
      expect(converged).toBe(true);
      expect([...x.subarray(0, 4)]).toEqual([0.1, 0.3, 0.7, 0]);
      expect(distance(x.subarray(4), [2, -1.5])).toBeLessThan(1e-4);
    });
  },
);

test("a start outside the bounds is moved inside, even by a run of no steps", async () => {
  const result = await minimize(towards([0, 0]), [-7, 7], { lower: -1, upper: 2, maxIter: 0 });
  expect(result).toMatchObject({ x: Float64Array.of(-1, 2), converged: false, gradientNorm: Math.hypot(1, 4) });
});

test("bounds that are all infinite change nothing", async () => {
  for (const options of [{}, { method: "banked" }]) {
    const bounded = await minimize(towards([1, 2]), [0, 0], { ...options, lower: -Infinity, upper: Infinity, l1: 0 });
    expect(bounded).toEqual(await minimize(towards([1, 2]), [0, 0], options));
  }
});

test("a linear function ends in a corner", async () => {
  const result = await minimize(() => [1, -2], [0, 0], { lower: -3, upper: 1e9 });
  expect(result).toMatchObject({ x: Float64Array.of(-3, 1e9), converged: true, gradientNorm: 0 });
});

test("a bound may be where the gradient is not finite", async () => {
  const { x, converged } = await minimize((x) => x.map((v, j) => Math.log(v) + 5 * j), [2, 2, 2], { lower: 0 });
  expect(converged).toBe(true);
  expect(distance(x.map(Math.log), [0, -5, -10])).toBeLessThan(1e-9);
});

describe("prox", () => {
  const ontoBall = (v) => v.map((value) => value / Math.max(1, Math.hypot(...v)));

  test.each([
    ["a linear function", () => [3, 4]],
    ["a bowl", ([a, b]) => [a + 3, b + 4]],
  ])("projects %s onto a ball, from outside it", async (_, slope) => {
    const gradient = (x) => (Math.hypot(...x) > 1 + 1e-15 ? expect.unreachable() : slope(x));
    const { x, converged } = await minimize(gradient, [5, 0], { prox: ontoBall });
    expect(converged).toBe(true);
    expect(distance(x, [-0.6, -0.8])).toBeLessThan(1e-10);
  });

  test("moves a start at which the smooth part is already least", async () => {
    const shrink = (v, t) => v.map((value) => value * Math.max(0, 1 - (2 * t) / Math.hypot(...v)));
    const { x, converged } = await minimize(([a, b]) => [a - 3, b - 4], [3, 4], { prox: shrink });
    expect(converged).toBe(true);
    expect(distance(x, [1.8, 2.4])).toBeLessThan(1e-10);
  });

  test("converges only at known minimisers, at any scale", async () => {
    let solved = 0;
    for (let seed = 0; seed < 40; seed++) {
      const { gradient, start, options, error } = knownMinimiser(seed, { kind: "separate", l1: true });
      const prox = (v, t) => v.map((value, j) => Math.sign(value) * Math.max(0, Math.abs(value) - t * options.l1[j]));
      const { x, converged } = await minimize(gradient, start, { prox, maxIter: 1000 });
      if (!converged) continue;
      solved++;
      expect(error(x), `seed ${seed}`).toBeLessThan(1e-7);
    }
    expect(solved).toBeGreaterThan(8);
  });
});

describe("value", () => {
  const value = (x) => x.reduce((sum, entry) => sum + Math.exp(entry) - 3 * entry, 0);
  const gradient = (x) => x.map((entry) => Math.exp(entry) - 3);

  test("gives the objective with its l1 term, and changes no step", async () => {
    let calls = 0;
    const counted = (x) => {
      calls++;
      return gradient(x);
    };
    const result = await minimize(counted, [0.5, 4], { value: async (x) => value(x), l1: 1 });
    expect(result.value).toBeCloseTo(2 * (2 - 2 * Math.LN2), 12);
    expect(result.evaluations).toBe(calls);
    const without = await minimize(gradient, [0.5, 4], { l1: 1 });
    expect(without).not.toHaveProperty("value");
    expect(without.x).toEqual(result.x);
  });

  test.each([
    ["a sign", 2, (g) => g.map((slope, j) => (j === 1 ? -slope : slope)), /disagrees with value at x0: at index 1/],
    ["a missing entry", 3, (g) => g.fill(0, 2), /at index 2 it gives a slope of 0, but the value has -2/],
    ["a factor", 100, (g) => g.map((slope) => 2 * slope), /along a test direction/],
  ])("finds a gradient that is wrong by %s", async (_, length, spoil, message) => {
    await expect(minimize((x) => spoil(gradient(x)), new Float64Array(length), { value })).rejects.toThrow(message);
  });

  test.each([
    ["at the minimiser", value, gradient, [Math.log(3)], {}],
    ["at a steep start", value, gradient, [300, 0], {}],
    ["under a huge constant", (x) => 1e15 + value(x), gradient, [0, 2], {}],
    ["in float32", (x) => Math.fround(value(x)), gradient, [1.1, 1.0986], {}],
    ["at a tight bend", ([a]) => Math.hypot(1, a - 1e9), ([a]) => [(a - 1e9) / Math.hypot(1, a - 1e9)], [1e9 + 1], {}],
    ["between equal bounds", value, gradient, [0, 0], { lower: [0, -1], upper: 0 }],
    ["at the edge of a domain", ([a]) => -Math.log(-a) - a, ([a]) => [a < 0 ? -1 / a - 1 : Number.NaN], [-1e-9], {}],
  ])("finds no fault %s", async (_, value, gradient, start, options) => {
    expect((await minimize(gradient, start, { ...options, value })).converged).toBe(true);
  });
});
