import { expect, test } from "vitest";
import { ruleSettings } from "../../src/descent/options.ts";
import { GAMMA_SCHEDULES } from "../../src/step/gamma.ts";
import { startRule } from "../../src/step/methods.ts";

const firstStep = (method, move, t0 = 1) => startRule(method, ruleSettings({}), t0)(move);

// ‖s‖ = 2 and ‖v‖ = 8, so L = 4, γ₁ = 2 and γ₁/‖s‖² = ½. Both growth caps are 1.
test.each([
  ["adgd-0", 12, 1 / 8, undefined],
  ["adgd-1", 12, 1 / Math.sqrt(32), undefined],
  ["adgd-2", 12, 1 / Math.sqrt(31), undefined],
  ["bb", 12, 12 / 64, undefined],
  ["bb-adgd-1", 12, 1 / Math.sqrt(32), 4],
  ["bb-adgd-2", 12, 1 / Math.sqrt(31), 4],
  ["extended-1", 12, 12 / 64, 3],
  ["extended-1", 16, Math.sqrt(0.75) / 4, 4],
  ["extended-2", 16, Math.sqrt(1.5 / 31), 4],
  ["extended-1", 1, 0.5 / Math.sqrt(32), 2],
  ["extended-2", -5, 0.5 / Math.sqrt(32), 2],
  ["banked", 16, 16 / 64, 3],
])("%s with sᵀv = %d, worked by hand", (method, sDotV, stepsize, stepCase) => {
  const step = firstStep(method, { sNorm: 2, vNorm: 8, sDotV });
  expect(step.stepsize).toBeCloseTo(stepsize, 15);
  expect(step.clamp?.case).toBe(stepCase);
});

test.each(["adgd-0", "adgd-1", "adgd-2", "bb-adgd-1", "extended-1", "extended-2", "banked"])(
  "on a flat stretch only the growth cap binds %s",
  (method) => {
    const rule = startRule(method, ruleSettings({}), 3);
    const flat = { sNorm: 1, vNorm: 0, sDotV: 0 };
    expect(rule(flat).stepsize).toBeCloseTo(3, 14);
    expect(rule(flat).stepsize).toBeCloseTo(3 * Math.sqrt(method.endsWith("2") ? 5 / 3 : 2), 14);
  },
);

test("the growth cap alone is case 1", () => {
  expect(firstStep("extended-1", { sNorm: 2, vNorm: 8, sDotV: 16 }, 0.01)).toMatchObject({
    stepsize: 0.01,
    clamp: { case: 1 },
  });
});

test("the four γ schedules", () => {
  const at = (k) => Object.values(GAMMA_SCHEDULES).map((schedule) => schedule(k, 8));
  expect(at(1)).toEqual([8, 8, 8, 8]);
  expect(at(2)).toEqual([expect.closeTo(8.325475924, 8), 2, 1, 6]);
});
