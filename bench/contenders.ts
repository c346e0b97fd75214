// The settings that the peers may choose from, and the task of a plain fit.
import { availableParallelism } from "node:os";
import { ACCURACY, judgeOf, penaltyOf } from "./judge.ts";
import type { Limits, Task } from "./measure.ts";
import type { Problem } from "./problem.ts";
import { GLMNET, GLUM, SCIKIT_LEARN } from "./programs.ts";
import type { Peer } from "./tune.ts";

export const CORES = availableParallelism();

/** Beyond these, a dense copy of sparse data and a whole Hessian are not worth trying. */
const MAX_DENSE_COLUMNS = 2000;
const MAX_HESSIAN_COLUMNS = 5000;

export const isWide = (problem: Problem): boolean => problem.columns > MAX_DENSE_COLUMNS;

/** λ is the problem's own unless it is given. */
export function fitTask(problem: Problem, folder: string, limits: Limits, lambda?: number): Task {
  const judge = judgeOf(problem);
  const { repeats, cap } = limits;
  const own = penaltyOf(problem);
  const penalty = { ...own, lambda: lambda ?? own.lambda };
  const common = { task: "fit", ...penalty, standardize: problem.standardize, family: problem.family ?? "binomial" };
  return { repeats, cap, folder, common, accuracy: ACCURACY, error: (reply) => judge(reply, penalty) };
}

function layouts(problem: Problem): string[] {
  if (!problem.rowStart) return ["dense"];
  return isWide(problem) ? ["sparse"] : ["sparse", "dense"];
}

const PRECISIONS = ["float32", "float64"];
const THREADS = [{ threads: CORES }, { threads: 1 }];

function scikitSolvers(problem: Problem): string[] {
  const cholesky = problem.columns <= MAX_HESSIAN_COLUMNS ? ["newton-cholesky"] : [];
  if (problem.family === "poisson") return [...cholesky, "lbfgs"];
  if (problem.lasso) return ["liblinear", "saga"];
  const newton = isWide(problem) ? ["newton-cg", ...cholesky] : [...cholesky, "newton-cg"];
  return [...newton, "lbfgs", "liblinear", "sag", "saga"];
}

export function scikitLearn(problem: Problem): Peer {
  const candidates = scikitSolvers(problem).flatMap((solver) => {
    // The others work row by row, and gain nothing from stored zeros or from float32.
    const isBatch = /^newton|^lbfgs/.test(solver);
    const choices = isBatch ? layouts(problem) : layouts(problem).slice(0, 1);
    return choices.flatMap((layout) =>
      (isBatch ? PRECISIONS : ["float64"]).map((precision) => ({ solver, layout, precision })),
    );
  });
  return { program: SCIKIT_LEARN, candidates, variants: THREADS, exponents: [problem.lasso ? 1 : -1, -14] };
}

/** glum has no softmax, and its Newton solvers hold the whole Hessian. Its kernels prefer columns side by side. */
export function glum(problem: Problem): Peer | undefined {
  const hasRoom = problem.columns <= MAX_HESSIAN_COLUMNS;
  const solvers = problem.lasso ? (hasRoom ? ["irls-cd"] : []) : [...(hasRoom ? ["irls-ls"] : []), "lbfgs"];
  if (problem.classes > 2 || solvers.length === 0) return undefined;
  const candidates = solvers.flatMap((solver) =>
    layouts(problem).flatMap((layout) => PRECISIONS.map((precision) => ({ solver, layout, precision, order: "F" }))),
  );
  return { program: GLUM, candidates, variants: THREADS, exponents: [-2, -14] };
}

/** glmnet's authors advise a path of warm starts even for one λ, so it may take either. A fit uses one core. */
export function glmnet(problem: Problem): Peer {
  const candidates = layouts(problem).flatMap((layout) => [10, 1].map((path) => ({ layout, path })));
  return { program: GLMNET, candidates, variants: [{}], exponents: [-8, -24] };
}
