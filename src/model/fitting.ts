import type { Dataset } from "../encode/dataset.ts";
import { type Solution, Solver } from "../solver/solver.ts";
import { placeTraining, type Training } from "../solver/training.ts";
import { solveSettings } from "./options.ts";
import { type Explanation, type Prepared, prepare } from "./prepare.ts";
import type { FitOptions } from "./types.ts";

export interface Solving {
  solver: Solver;
  /** Rejects if it is cancelled. */
  solve(lambda: number, previous?: Solution): Promise<Solution>;
  options: FitOptions;
}

/** A data set on a backend, ready to be fitted at any λ. */
export interface Fitting extends Prepared, Explanation, Solving {}

/** Lends a fitting to `use`, and frees the backend's memory afterwards. */
export async function withFitting<T>(
  dataset: Dataset,
  options: FitOptions,
  use: (fitting: Fitting) => Promise<T>,
): Promise<T> {
  options.signal?.throwIfAborted();
  const prepared = prepare(dataset, options);
  const training = await placeTraining(prepared.data, options);
  return withSolver(training, options, (solving) =>
    use({ ...prepared, ...prepared.explain(training.moments), ...solving }),
  );
}

/** Takes over `training`, and disposes of it afterwards. */
export async function withSolver<T>(
  training: Training,
  options: FitOptions,
  use: (solving: Solving) => Promise<T>,
): Promise<T> {
  const solver = new Solver(training);
  const solve = async (lambda: number, previous?: Solution): Promise<Solution> => {
    const solution = await solver.solve(lambda, solveSettings(options), previous);
    options.signal?.throwIfAborted();
    return solution;
  };
  try {
    return await use({ solver, solve, options });
  } finally {
    solver.dispose();
  }
}
