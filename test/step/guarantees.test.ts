import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { minimize } from "../../src/index.ts";
import { seededUniform } from "../../src/random.ts";
import { distance, randomConvex } from "../support/convex.ts";

/** Runs a method on a random problem. Entry k of the result describes x^k, and the step that leaves it. */
async function trajectory(method, { seed, delta, wild }) {
  const problem = randomConvex(seed);
  const uniform = seededUniform(seed + 1);
  const points = [problem.start];
  const events = [];
  await minimize(problem.gradient, problem.start, {
    method,
    delta,
    firstStepsize: problem.firstStepsize,
    // The guarantees hold for any proposal at all.
    proposal: wild && !method.startsWith("adgd") ? () => 10 ** (12 * uniform() - 6) : undefined,
    tol: 1e-7,
    maxIter: 120,
    onStep(event) {
      points.push(event.x);
      events.push(event);
    },
  });
  const steps = events.map(({ stepsize, clamp }, k) => ({
    t: stepsize,
    clamp,
    theta: k > 0 ? stepsize / events[k - 1].stepsize : 0,
    f: problem.value(points[k]),
    gap: distance(points[k], problem.optimum),
    nextGap: distance(points[k + 1], problem.optimum),
    move: distance(points[k + 1], points[k]),
    change: distance(problem.gradient(points[k + 1]), problem.gradient(points[k])),
  }));
  return { problem, steps };
}

const runs = fc.record({ seed: fc.nat(), delta: fc.double({ min: 0.05, max: 1, noNaN: true }), wild: fc.boolean() });
const holds = (check) => fc.assert(fc.asyncProperty(runs, check), { seed: 2026, numRuns: 40 });
const expectAtMost = (left, right) => {
  if (!(left <= right * (1 + 1e-6) + 1e-14)) expect.fail(`${left} exceeds ${right}`);
};

const FAMILY_1 = { left: (theta) => 2 * (1 + theta), right: 2, root: Math.SQRT2 };
const FAMILY_2 = { left: (theta) => 2 + 3 * theta, right: 3, root: Math.sqrt(3) };
const energy = (family, step) => step.nextGap ** 2 + step.move ** 2 + step.t * family.left(step.theta) * step.f;
const budget = (family, step, last) => step.gap ** 2 + last.move ** 2 + family.right * step.t * step.theta * last.f;

const PAPER_RULES = ["adgd", "bb-adgd", "extended"].flatMap((name) => [
  [`${name}-1`, FAMILY_1],
  [`${name}-2`, FAMILY_2],
]);

describe.each([["adgd-0", FAMILY_1], ...PAPER_RULES])("%s", (method, family) => {
  test("keeps the paper's energy inequality at every step", () =>
    holds(async (run) => {
      const { steps } = await trajectory(method, run);
      for (let k = 1; k < steps.length; k++) {
        const gamma = method.startsWith("extended") ? steps[0].move / k ** 2 : 0;
        expectAtMost(energy(family, steps[k]), budget(family, steps[k], steps[k - 1]) + gamma);
      }
    }));
});

describe.each([...PAPER_RULES, ["banked", FAMILY_1]])("%s", (method, family) => {
  test("keeps its stepsizes away from 0, and inside the interval", () =>
    holds(async (run) => {
      const { problem, steps } = await trajectory(method, run);
      const floor = Math.min(problem.firstStepsize, run.delta / (family.root * problem.lipschitz));
      for (const [k, { t, clamp }] of steps.entries()) {
        expectAtMost(floor, t);
        if (k === 0 || method.startsWith("adgd")) continue;
        expectAtMost(clamp.lower, t);
        expectAtMost(t, clamp.upper);
        expect(t).toBe([clamp.upper, clamp.lower, clamp.proposal, clamp.upper][clamp.case - 1]);
      }
    }));
});

test("banked spends no more than it was paid, and its energy grows no faster than the proof allows", async () => {
  let largestSpend = 0;
  await holds(async (run) => {
    const { steps } = await trajectory("banked", run);
    const first = steps[0];
    const firstEnergy = energy(FAMILY_1, first);
    let paid = 0;
    let etaSpent = 0;
    let gammaSpent = 0;
    for (let k = 1; k < steps.length; k++) {
      const [last, step] = [steps[k - 1], steps[k]];
      const eta = Math.max(0, step.theta ** 2 - 1 - last.theta) * last.move;
      const gamma = Math.max(0, 2 * (step.t * last.change) ** 2 - last.move ** 2);
      paid += 100 / k ** 1.1;
      etaSpent += eta;
      gammaSpent += gamma;
      expectAtMost(etaSpent, first.move * paid);
      expectAtMost(gammaSpent, first.move ** 2 * paid);

      const now = energy(FAMILY_1, step);
      expectAtMost(now, budget(FAMILY_1, step, last) + gamma);
      expectAtMost(now, (Math.sqrt(energy(FAMILY_1, last)) + Math.SQRT2 * eta) ** 2 + gamma);
      expectAtMost(Math.sqrt(now), Math.sqrt(firstEnergy + gammaSpent) + Math.SQRT2 * etaSpent);
      largestSpend = Math.max(largestSpend, etaSpent / (first.move * paid));
    }
  });
  // The bound was reached, so the test could have seen it broken.
  expect(largestSpend).toBeGreaterThan(0.99);
});
