// The settings that scikit-learn and glmnet may choose from, and the task of a plain fit.
import { availableParallelism } from "node:os";
import { ACCURACY, judgeOf } from "./judge.ts";
import type { Limits, Task } from "./measure.ts";
import type { Problem } from "./problem.ts";
import { GLMNET, SCIKIT_LEARN } from "./programs.ts";
import type { Peer } from "./tune.ts";

export const CORES = availableParallelism();

/** Beyond this, neither a dense copy of sparse data nor a Hessian is worth trying. */
export const isWide = (problem: Problem): boolean => problem.columns > 2000;

/** λ is that of C = 1 unless it is given. */
export function fitTask(problem: Problem, folder: string, limits: Limits, lambda = 1 / problem.rows): Task {
  const judge = judgeOf(problem);
  const { repeats, cap } = limits;
  const common = { task: "fit", lambda, standardize: problem.standardize };
  return { repeats, cap, folder, common, accuracy: ACCURACY, error: (reply) => judge(reply, { lambda }) };
}

function layouts(problem: Problem): string[] {
  if (!problem.rowStart) return ["dense"];
  return isWide(problem) ? ["sparse"] : ["sparse", "dense"];
}

export function scikitLearn(problem: Problem): Peer {
  const newton = isWide(problem) ? ["newton-cg"] : ["newton-cholesky", "newton-cg"];
  const solvers = [...newton, "lbfgs", "liblinear", "sag", "saga"];
  const candidates = solvers.flatMap((solver) => {
    // The last three work row by row and gain nothing from stored zeros.
    const choices = newton.includes(solver) || solver === "lbfgs" ? layouts(problem) : layouts(problem).slice(0, 1);
    const precisions = newton.includes(solver) ? ["float64", "float32"] : ["float64"];
    return choices.flatMap((layout) => precisions.map((precision) => ({ solver, layout, precision })));
  });
  return { program: SCIKIT_LEARN, candidates, variants: [{ threads: 1 }, { threads: CORES }], exponents: [1, -14] };
}

/** glmnet's authors advise a path of warm starts even for one λ, so it may take either. A fit uses one core. */
export function glmnet(problem: Problem): Peer {
  const candidates = layouts(problem).flatMap((layout) => [10, 1].map((path) => ({ layout, path })));
  return { program: GLMNET, candidates, variants: [{}], exponents: [-8, -24] };
}
