import { bankedInterval } from "./banked.ts";
import {
  barzilaiBorwein,
  clampProposal,
  family1,
  family2,
  localLipschitz,
  lowerBound,
  type RuleFamily,
  upperBound,
} from "./interval.ts";
import type { GammaSchedule, Move, Proposal, Step, StepContext } from "./types.ts";

export interface RuleSettings {
  delta: number;
  gamma: GammaSchedule;
  proposal: Proposal;
}

/** Turns each move into the next stepsize. It holds the state of one run. */
export type Rule = (move: Move) => Step;

interface Definition {
  family: RuleFamily;
  /** Whether it puts a proposal inside an interval. */
  clamps: boolean;
  chooser(settings: RuleSettings): (context: StepContext) => Step;
}

/** A stepsize straight from a formula. */
function direct(family: RuleFamily, formula: (context: StepContext) => number): Definition {
  return { family, clamps: false, chooser: () => (context) => ({ stepsize: formula(context) }) };
}

/** median{proposal, l, u}, where u has γ_k if the interval is extended, and γ = 0 if not. */
function safeguarded(family: RuleFamily, interval: "plain" | "extended"): Definition {
  return {
    family,
    clamps: true,
    chooser:
      ({ delta, gamma, proposal }) =>
      (context) => {
        const allowance = interval === "extended" ? gamma(context.k, context.firstMoveNorm) : 0;
        const lower = lowerBound(family, context, delta);
        const upper = upperBound(family, context, allowance);
        return clampProposal(proposal(context), lower, upper, upperBound(family, context, 0));
      },
  };
}

const DEFINITIONS = {
  "adgd-0": direct(family1, (context) => Math.min(family1.growthCap(context), 1 / (2 * localLipschitz(context)))),
  "adgd-1": direct(family1, (context) => upperBound(family1, context, 0)),
  "adgd-2": direct(family2, (context) => upperBound(family2, context, 0)),
  "bb-adgd-1": safeguarded(family1, "plain"),
  "bb-adgd-2": safeguarded(family2, "plain"),
  "extended-1": safeguarded(family1, "extended"),
  "extended-2": safeguarded(family2, "extended"),
  banked: { family: family1, clamps: true, chooser: ({ proposal, delta }) => bankedInterval(proposal, delta) },
  bb: direct(family1, barzilaiBorwein),
} satisfies Record<string, Definition>;

export type Method = keyof typeof DEFINITIONS;

export const METHODS = Object.keys(DEFINITIONS) as Method[];

export const clamps = (method: Method): boolean => DEFINITIONS[method].clamps;

export const takesGamma = (method: Method): boolean => method === "extended-1" || method === "extended-2";

/** The rule for a run whose first move took the stepsize `t0`. */
export function startRule(method: Method, settings: RuleSettings, t0: number): Rule {
  const { family, chooser } = DEFINITIONS[method];
  const choose = chooser(settings);
  let k = 0;
  let t = t0;
  let theta = family.theta0;
  let firstMoveNorm = 0;
  return ({ sNorm, vNorm, sDotV }) => {
    if (++k === 1) firstMoveNorm = sNorm;
    const step = choose({ sNorm, vNorm, sDotV, k, t, theta, firstMoveNorm });
    theta = step.stepsize / t;
    t = step.stepsize;
    return step;
  };
}
