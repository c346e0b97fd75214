// The safeguarding interval of Kagawa and Yamashita (2026), section 3, in the paper's notation.
import type { Move, Step, StepContext } from "./types.ts";

export interface RuleFamily {
  theta0: number;
  growthCap(context: StepContext): number;
  curvatureCap(context: StepContext, gamma: number): number;
}

/** L = ‖v‖/‖s‖. It is 0 on a flat stretch, where only the growth cap binds. */
export function localLipschitz({ sNorm, vNorm }: Move): number {
  return vNorm === 0 ? 0 : vNorm / sNorm;
}

/** √(1 + γ/‖s‖²): how far γ widens a curvature cap. */
function widening({ sNorm }: Move, gamma: number): number {
  return gamma === 0 ? 1 : Math.hypot(1, Math.sqrt(gamma) / sNorm);
}

export const family1: RuleFamily = {
  theta0: 0,
  growthCap: ({ t, theta }) => t * Math.sqrt(1 + theta),
  curvatureCap: (context, gamma) => widening(context, gamma) / (Math.SQRT2 * localLipschitz(context)),
};

export const family2: RuleFamily = {
  theta0: 1 / 3,
  growthCap: ({ t, theta }) => t * Math.sqrt(2 / 3 + theta),
  curvatureCap(context, gamma) {
    const tL = context.t * localLipschitz(context);
    // √[2t²L² − 1]₊, factored so that a huge L does not overflow.
    const root = Math.sqrt(Math.max(0, Math.SQRT2 * tL - 1)) * Math.sqrt(Math.SQRT2 * tL + 1);
    return (context.t * widening(context, gamma)) / root;
  },
};

/** l = min{G, δ/(√2·L)} */
export function lowerBound(family: RuleFamily, context: StepContext, delta: number): number {
  return Math.min(family.growthCap(context), delta / (Math.SQRT2 * localLipschitz(context)));
}

/** u = min{G, C(γ)} */
export function upperBound(family: RuleFamily, context: StepContext, gamma: number): number {
  return Math.min(family.growthCap(context), family.curvatureCap(context, gamma));
}

/** median{proposal, l, u}. A proposal of NaN takes l. */
export function clampProposal(proposal: number, lower: number, upper: number, plainUpper: number): Step {
  const interval = { lower, upper, plainUpper, proposal };
  if (lower >= upper) return { stepsize: upper, clamp: { ...interval, case: 1 } };
  if (proposal >= upper) return { stepsize: upper, clamp: { ...interval, case: 4 } };
  if (proposal > lower) return { stepsize: proposal, clamp: { ...interval, case: 3 } };
  return { stepsize: lower, clamp: { ...interval, case: 2 } };
}

/** Barzilai and Borwein's second stepsize, sᵀv/‖v‖². It is NaN on a flat stretch. */
export function barzilaiBorwein({ sDotV, vNorm }: Move): number {
  return sDotV / vNorm / vNorm;
}
