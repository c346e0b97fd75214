// A fold's path, scored on the rows that it left out. Means, knots and scales come from its training rows alone.

import { selectRows } from "../encode/dataset.ts";
import type { Response } from "../families/family.ts";
import { totalLoss } from "../families/rows.ts";
import { scale, scatter, sum } from "../linalg/vector.ts";
import { foldsOf } from "../solver/fold.ts";
import type { Solution } from "../solver/solver.ts";
import { type Training, userCoefficients } from "../solver/training.ts";
import { heldOutLoss } from "./held-out.ts";
import { walkPath } from "./path.ts";
import { Regression, withRegression } from "./regression.ts";
import { weighRows } from "./row-weights.ts";
import { responseOfRows, type Split } from "./splits.ts";
import { meanCostOfTheta } from "./theta.ts";

export interface FoldPath extends Split {
  lambdas: number[];
  visit(solution: Solution, index: number, heldOutLoss: number): void;
}

/** There may be as many folds as the objective's `mostTogether`. */
export async function walkFolds(whole: Regression, folds: FoldPath[]): Promise<void> {
  const isShareable = whole.design.layout.terms.every((term) => term.isShareable);
  const trainings = isShareable
    ? await foldsOf(
        whole.solver.training,
        folds.map((fold) => rowsOf(whole, fold)),
      )
    : [];
  // After an error the others must still end before the rows that they read are freed.
  const walks = await Promise.allSettled(trainings.map((own, k) => own && walkOnSharedRows(whole, own, folds[k])));
  for (const walk of walks) if (walk.status === "rejected") throw walk.reason;
  for (const [k, fold] of folds.entries()) if (!trainings[k]) await walkOnOwnRows(whole, fold);
}

/** Balancing the classes changes the shares of rows with trials. Shares are never rescaled, so they are in the solver's units too. */
const targetsOf = ({ design, solver, options }: Regression): Float64Array =>
  options.classWeight === "balanced" ? design.dataset.targets : solver.training.objective.problem.targets;

function rowsOf(whole: Regression, { train }: Split): Response {
  const { dataset } = whole.design;
  const isBalanced = whole.options.classWeight === "balanced";
  const { response } = weighRows(responseOfRows(dataset, train), isBalanced);
  const targets = targetsOf(whole);
  return {
    weights: scatter(response.weights, train, new Float64Array(dataset.rows)),
    targets: isBalanced ? scatter(response.targets, train, targets.slice()) : targets,
  };
}

/** The held-out rows stay on the backend with weight 0, so their linear predictors come with every gradient. */
async function walkOnSharedRows(
  whole: Regression,
  training: Training,
  { test, lambdas, visit }: FoldPath,
): Promise<void> {
  const { design, options } = whole;
  const { dataset } = design;
  const targets = targetsOf(whole);
  const given = Float64Array.from(test, (row) => dataset.weights?.[row] ?? 1);
  const heldOut = { targets, weights: scatter(scale(given, 1 / sum(given)), test, new Float64Array(dataset.rows)) };
  await new Regression(design, training, options).use((regression) =>
    walkPath(regression, lambdas, (solution, index) => {
      const { objective: own, units } = regression.training;
      const loss = units.lossUnit * totalLoss(own.problem.family, own.linearPredictors(solution.point), heldOut);
      visit(
        solution,
        index,
        loss + meanCostOfTheta(regression.design.dataset, { ...heldOut, targets: dataset.targets }),
      );
    }),
  );
}

function walkOnOwnRows(
  { design: { dataset }, options }: Regression,
  { train, test, lambdas, visit }: FoldPath,
): Promise<void> {
  return withRegression(selectRows(dataset, train), options, (regression) => {
    const heldOut = selectRows(dataset, test);
    const matrix = regression.design.layout.matrix(heldOut.inputs);
    return walkPath(regression, lambdas, (solution, index) => {
      const fit = userCoefficients(regression.training, solution.point);
      const { data, dataset: fitted } = regression.design;
      visit(solution, index, heldOutLoss(data.family, fit, matrix, heldOut) + meanCostOfTheta(fitted, heldOut));
    });
  });
}
