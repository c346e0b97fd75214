// The banked interval: this project's own rule, not the paper's. docs/method.md has the proof.
import { clampProposal, family1, lowerBound, upperBound } from "./interval.ts";
import type { Proposal, Step, StepContext } from "./types.ts";

/** The deposit before step k, in units of the first move. Its sum over k is finite. */
export const deposit = (k: number): number => 100 / k ** 1.1;

export function bankedInterval(propose: Proposal, delta: number): (context: StepContext) => Step {
  let eta = 0;
  let gamma = 0;
  return (context) => {
    const { k, t, theta, sNorm, vNorm, firstMoveNorm } = context;
    eta += firstMoveNorm * deposit(k);
    gamma += firstMoveNorm ** 2 * deposit(k);

    const lower = lowerBound(family1, context, delta);
    const growthCap = t * Math.sqrt(1 + theta + (sNorm > 0 ? eta / sNorm : 0));
    const upper = Math.min(growthCap, family1.curvatureCap(context, gamma));
    const step = clampProposal(propose(context), lower, upper, upperBound(family1, context, 0));

    const etaSpent = Math.max(0, (step.stepsize / t) ** 2 - 1 - theta) * sNorm;
    const gammaSpent = Math.max(0, 2 * (step.stepsize * vNorm) ** 2 - sNorm ** 2);
    eta = Math.max(0, eta - etaSpent);
    gamma = Math.max(0, gamma - gammaSpent);
    return step;
  };
}
