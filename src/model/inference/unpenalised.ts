import { exactCurvature, probeOptimum, separatesAll } from "../../solver/separation.ts";
import { hasWholeHessian, MAX_BLOCK_SIZE, MAX_COUPLED_CLASSES } from "../../solver/shape.ts";
import type { Solution } from "../../solver/solver.ts";
import type { Fitting } from "../fitting.ts";
import { listSome } from "../prepare.ts";
import type { Inference } from "../types.ts";
import { waldInference } from "./wald.ts";

/** Above this relative gradient, a long Newton step may only mean that the run stopped early. */
const NEAR_OPTIMUM = 1e-6;
const NEGLIGIBLE_LOSS = 1e-6;

export interface Examination {
  solution: Solution;
  inference: Inference;
  warnings: string[];
}

/** With λ = 0: finds out whether the optimum exists at all, and if it does, how certain it is. */
export async function examineUnpenalised(fitting: Fitting, solution: Solution): Promise<Examination> {
  const { objective, kept } = fitting.solver.training;
  const { point } = solution;
  const without = (reason: string): Examination => ({ solution, inference: { valid: false, reason }, warnings: [] });
  const separable = (warnings: string[]): Examination => ({
    ...without("The classes are separable, so the coefficients have no finite estimate."),
    solution: { ...solution, converged: false, reason: "separable" },
    warnings,
  });

  if (separatesAll(objective, point)) return separable([]);
  if (!hasWholeHessian(objective.shape)) {
    const limit = `With more than ${MAX_BLOCK_SIZE} parameters or ${MAX_COUPLED_CLASSES} classes the Hessian is not computed`;
    return {
      ...without(`${limit}.`),
      warnings: [`${limit}, so features that separate some of the rows go unnoticed. A penalty is safer.`],
    };
  }
  const curvature = await exactCurvature(objective, point);
  const { runaways, remainingLoss } = probeOptimum(objective, point, curvature);
  if (runaways.length > 0 && solution.relativeGradient <= NEAR_OPTIMUM) {
    const columns = new Set(runaways.map((index) => index % objective.shape.columns));
    const names = [...columns].filter((k) => k < kept.length).map((k) => fitting.features[kept[k]]);
    return separable([`Some rows are predicted perfectly through: ${listSome(names)}.`]);
  }

  if (!solution.converged) return without("The fit did not converge.");
  if (runaways.length > 0) return without("The tolerance is too loose to rule out separable classes.");
  if (remainingLoss > NEGLIGIBLE_LOSS && solution.relativeGradient <= NEAR_OPTIMUM) {
    const warning =
      `The gradient met the tolerance, but the loss could still fall by about ${remainingLoss.toExponential(0)}: ` +
      "columns are nearly collinear, so the coefficients are not settled. Use a penalty (lambda above 0).";
    return { ...without("The columns are nearly collinear."), warnings: [warning] };
  }
  if (objective.shape.outputs > 1) return without("Standard errors are computed for two classes only.");
  if (fitting.options.classWeight)
    return without("Balanced class weights are not counts of rows, which standard errors assume.");
  return { solution, inference: waldInference(fitting, point, curvature), warnings: [] };
}
