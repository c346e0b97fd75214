// The one judge of every solver's answer: plain float64, sharing no code with src/.
import { forEachEntry, type Moments, moments, type Problem } from "./problem.ts";

/** The relative gradient that an answer must reach. */
export const ACCURACY = 1e-6;

/** In the units of the problem's columns: one row for two classes, else one for each class. */
export interface Answer {
  coefficients: number[][];
  intercept: number[];
}

export interface Objective {
  lambda: number;
  l1Ratio?: number;
  /** True by default. */
  intercept?: boolean;
}

/** Gives the norm of an answer's smallest subgradient over the loss gradient's norm at 0, on standardised columns. */
export function judgeOf(problem: Problem): (answer: Answer, objective: Objective) => number {
  const known = moments(problem);
  const atZero = gradientNorm(problem, uniformAnswer(problem, 0), { lambda: 0 }, known);
  return (answer, objective) => gradientNorm(problem, answer, objective, known) / atZero;
}

/** Every coefficient is `value`, and every intercept 0. */
export function uniformAnswer({ classes, columns }: Problem, value: number): Answer {
  const intercept = new Array<number>(classes === 2 ? 1 : classes).fill(0);
  return { coefficients: intercept.map(() => new Array<number>(columns).fill(value)), intercept };
}

function gradientNorm(problem: Problem, answer: Answer, objective: Objective, { means, scales }: Moments): number {
  const { lambda, l1Ratio = 0, intercept = true } = objective;
  const slopes = lossGradient(problem, answer);
  let squares = 0;
  slopes.coefficients.forEach((row, c) => {
    if (intercept) squares += slopes.intercept[c] ** 2;
    row.forEach((slope, j) => {
      const beta = answer.coefficients[c][j];
      const unit = problem.standardize ? scales[j] : 1;
      const smooth = slope - means[j] * slopes.intercept[c] + lambda * (1 - l1Ratio) * unit ** 2 * beta;
      const kink = lambda * l1Ratio * unit;
      const smallest = beta === 0 ? Math.max(0, Math.abs(smooth) - kink) : smooth + Math.sign(beta) * kink;
      squares += (smallest / scales[j]) ** 2;
    });
  });
  return Number.isNaN(squares) ? Number.POSITIVE_INFINITY : Math.sqrt(squares);
}

function lossGradient(problem: Problem, { coefficients, intercept }: Answer): Answer {
  const { rows, classes, labels } = problem;
  const slopes = uniformAnswer(problem, 0);
  // Two classes are a softmax whose first margin is held at 0.
  const held = classes - slopes.intercept.length;
  const margins = new Array<number>(classes).fill(0);
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < classes - held; c++) {
      const row = coefficients[c] ?? [];
      margins[c + held] = intercept[c];
      forEachEntry(problem, i, (j, value) => {
        margins[c + held] += value * row[j];
      });
    }
    const largest = Math.max(...margins);
    const odds = margins.map((margin) => Math.exp(margin - largest));
    const total = odds.reduce((sum, value) => sum + value);
    slopes.coefficients.forEach((row, c) => {
      const residual = (odds[c + held] / total - Number(labels[i] === c + held)) / rows;
      slopes.intercept[c] += residual;
      forEachEntry(problem, i, (j, value) => {
        row[j] += residual * value;
      });
    });
  }
  return slopes;
}
