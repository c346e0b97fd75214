import type { BackendOptions, Evaluation, LoadedProblem, Placement, Problem } from "../backends/backend.ts";
import { placeProblem } from "../backends/select.ts";
import type { Matrix } from "../linalg/matrix.ts";
import { type Centring, centring } from "./centring.ts";
import { standardize } from "./design.ts";
import type { Moments } from "./moments.ts";

export interface TrainingData {
  matrix: Matrix;
  moments: Moments;
  /** The features that get a coefficient, ascending. */
  kept: Int32Array;
  labels: Int32Array;
  /** Positive, and they sum to 1. */
  weights: Float64Array;
  classCount: number;
  intercept: boolean;
  standardize: boolean;
}

export interface Coefficients {
  coefficients: number[][];
  intercept: number[];
}

/**
 * Training data on a backend, seen in the solver's variables u: for each output, the coefficients of the kept columns
 * after standardising, then the intercept.
 */
export interface Training extends TrainingData {
  problem: Problem;
  placement: Placement;
  loaded: LoadedProblem;
  centring: Centring;
  rowSquares: Float32Array;
  /** Scratch for sampling rows. */
  importance: Float32Array;
  /** For each kept column: a user's coefficient is u times this. */
  scales: Float64Array;
  /** For each column of the design. */
  meanSquares: Float64Array;
  /** For each column of the design: the penalty acts on u times this. */
  penaltyUnits: Float64Array;
  /** The loss alone, in float64. */
  gradient(u: Float64Array): Float64Array;
  /** The arrays last until the next call. */
  evaluate(u: Float64Array): Evaluation;
}

/** The caller disposes of `loaded`. */
export async function placeTraining(data: TrainingData, options: BackendOptions): Promise<Training> {
  const { matrix, moments, kept, labels, weights, intercept } = data;
  const { design, scales, offsets, rowSquares } = standardize(matrix, moments, { kept, centre: intercept, intercept });
  const problem = { design, labels, weights, outputs: data.classCount === 2 ? 1 : data.classCount };

  const meanSquares = new Float64Array(design.columns).fill(1);
  const penaltyUnits = new Float64Array(design.columns);
  kept.forEach((j, k) => {
    if (!intercept) meanSquares[k] = (Math.hypot(moments.deviations[j], moments.means[j]) * scales[k]) ** 2;
    penaltyUnits[k] = data.standardize ? 1 : scales[k];
  });

  const centred = centring(offsets, problem.outputs);
  const placement = await placeProblem(problem, options);
  const { loaded } = placement;
  let evaluation: Evaluation | undefined;
  return {
    ...data,
    problem,
    placement,
    loaded,
    centring: centred,
    rowSquares,
    importance: new Float32Array(matrix.rows),
    scales,
    meanSquares,
    penaltyUnits,
    gradient: (u) => centred.gradient(loaded.gradient(centred.point(u))),
    evaluate(u) {
      evaluation = loaded.evaluate(centred.point(u), evaluation);
      return evaluation;
    },
  };
}

/** u in the units of the user's columns. Softmax intercepts are made to sum to 0. */
export function userCoefficients(training: Training, u: Float64Array): Coefficients {
  const { kept, scales, moments, problem } = training;
  const coefficients: number[][] = [];
  const intercepts: number[] = [];
  for (let start = 0, c = 0; c < problem.outputs; c++, start += problem.design.columns) {
    const row = new Array<number>(training.matrix.columns).fill(0);
    let intercept = training.intercept ? u[start + kept.length] : 0;
    for (let k = 0; k < kept.length; k++) {
      if (u[start + k] === 0) continue;
      row[kept[k]] = u[start + k] * scales[k];
      if (training.intercept) intercept -= row[kept[k]] * moments.means[kept[k]];
    }
    coefficients.push(row);
    intercepts.push(intercept);
  }
  const shift = problem.outputs > 1 ? intercepts.reduce((sum, value) => sum + value) / problem.outputs : 0;
  return { coefficients, intercept: intercepts.map((value) => value - shift) };
}
