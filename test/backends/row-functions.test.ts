// Each row function of the later links, one row at a time: the host's against its own loss, and the kernels against it.

import { describe, expect, test } from "vitest";
import { placeProblem } from "../../src/backends/select.ts";
import { rowFunctions } from "../../src/families/choice.ts";
import { scaledNegativeBinomial } from "../../src/families/negative-binomial.ts";
import { evaluateRows } from "../../src/families/rows.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { movesOf } from "./oracle.ts";

const ETAS = [-800, -40, -9, -4.5, -1, -1e-3, 0, 0.3, 1.1, 2.5, 8, 25, 40];
const ofLink = (family, link) => rowFunctions({ family, link, classes: [0, 1] });
const CASES = [
  ["probit", ofLink("binomial", "probit"), [0, 0.3, 1], ETAS],
  ["cloglog", ofLink("binomial", "cloglog"), [0, 0.3, 1], ETAS],
  ["gamma's inverse link", ofLink("gamma", "inverse"), [1e-4, 1, 30], [1e-5, 0.02, 1, 40, 1e6]],
  ...[1e-8, 0.7, 1e6].map((a) => [`a variance of μ + ${a}·μ²`, scaledNegativeBinomial(a), [0, 0.01, 50], ETAS]),
];

/** |actual − expected| may be `share` of the expected value, and `floor` more. */
function expectWithin(actual, expected, share, floor, what) {
  const allowed = share * Math.abs(expected) + floor;
  expect(Math.abs(actual - expected), `${what}: ${actual} for ${expected}`).toBeLessThanOrEqual(allowed);
}

describe.each(CASES)("%s", (_, family, ys, zs) => {
  const etas = Float64Array.from(ys.flatMap(() => zs));
  const targets = Float64Array.from(ys.flatMap((y) => zs.map(() => y)));
  const { length } = etas;
  const response = { targets, weights: new Float64Array(length).fill(1) };
  const place = (i) => `at ${etas[i]} for ${targets[i]}`;
  const onHost = (at) => evaluateRows(family, at, response);
  const { slopes, curvatures } = onHost(etas);
  const lossAt = (eta, i) => family.loss(Float64Array.of(eta), targets[i]);
  const unitAt = (eta) => (family.needsPositiveEta ? eta : 1);

  // Under the identity matrix, the coefficients are the linear predictors, and the gradient holds the rows' slopes.
  const identity = new Float64Array(length * length).map((_, k) => Number(k % (length + 1) === 0));
  async function withLoaded(backend, use) {
    const problem = { family, ...response, design: denseMatrix(length, length, identity) };
    const { loaded } = await placeProblem(problem, { backend });
    await Promise.resolve(use(loaded)).finally(() => loaded.dispose());
  }

  test("the slope and the curvature are the derivatives of the loss", () => {
    const steps = etas.map((eta) => 1e-5 * unitAt(eta));
    const [below, above] = [-1, 1].map((side) => onHost(etas.map((eta, i) => eta + side * steps[i])).slopes);
    for (const [i, eta] of etas.entries()) {
      const rounding = (size) => (1e-14 * Math.abs(size)) / steps[i] + 1e-80;
      const truncation = 1e-5 * steps[i] * curvatures[i];
      const slope = (lossAt(eta + steps[i], i) - lossAt(eta - steps[i], i)) / (2 * steps[i]);
      expectWithin(slopes[i], slope, 1e-7, rounding(lossAt(eta, i)) + truncation, `the slope ${place(i)}`);
      const curvature = (above[i] - below[i]) / (2 * steps[i]);
      expectWithin(curvatures[i], curvature, 1e-7, rounding(slopes[i]), `the curvature ${place(i)}`);
    }
  });

  test("wasm has the host's slopes, curvatures and loss", () =>
    withLoaded("wasm", async (loaded) => {
      const [ownSlopes, ownCurvatures] = [loaded.gradient(etas), loaded.curvatures(etas)];
      for (let i = 0; i < length; i++) {
        expectWithin(ownSlopes[i], slopes[i], 1e-12, 1e-200, `the slope ${place(i)}`);
        expectWithin(ownCurvatures[i], curvatures[i], 1e-12, 1e-15 * Math.abs(slopes[i]) + 1e-200, place(i));
        const alone = await loaded.withResponse({ family, targets, weights: etas.map((_, k) => Number(k === i)) });
        expectWithin(alone.loss(etas), lossAt(etas[i], i), 1e-12, 1e-200, `the loss ${place(i)}`);
        alone.dispose();
      }
    }));

  test("webgpu has the changes of the slopes, for moves of any length", () =>
    withLoaded("webgpu", async (loaded) => {
      // A failure under cloglog leaves the range of float32 past 30.
      const from = etas.map((eta) => (family.kernel === "cloglog" ? Math.min(eta, 25) : eta));
      const source = movesOf(loaded);
      for (const length of [1e-12, -1e-3, 0.2, -0.49, 0.6, 3]) {
        const move = from.map((eta) => length * unitAt(eta));
        const [start, middle, end] = [0, 0.5, 1].map((share) => onHost(from.map((eta, i) => eta + share * move[i])));
        await source.gradient(from);
        for (const [i, change] of (await source.change(move)).entries()) {
          const expected = Math.abs(length) < 1e-6 ? middle.curvatures[i] * move[i] : end.slopes[i] - start.slopes[i];
          // A long move's change is a difference of slopes, whose rounding it has.
          const floor = (Math.abs(length) < 0.5 ? 1e-12 * Math.abs(length) : 1e-6) * Math.abs(start.slopes[i]);
          expectWithin(change, expected, 1e-4, floor + 1e-25 * Math.abs(length), `a move of ${length} ${place(i)}`);
        }
      }
    }));
});
