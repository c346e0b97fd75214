import { binomial } from "../../families/binomial.ts";
import type { Observed } from "../deviance.ts";
import { likeliestClass, type Margins } from "../margins.ts";
import { meanLoss } from "./held-out.ts";
import { type Roc, rocAndArea } from "./roc.ts";

export interface ClassScores {
  rows: number;
  accuracy: number;
  logLoss: number;
  /** confusion[actual][predicted], in the order of the model's classes. */
  confusion: number[][];
  /** For two classes, when both occur. */
  auc?: number;
  roc?: Roc;
}

export function scoreClasses(margins: Margins, rows: Observed): ClassScores {
  const { targets, weights } = rows;
  const classes = Math.max(2, margins.length);
  const confusion = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  let total = 0;
  let correct = 0;
  for (let row = 0; row < targets.length; row++) {
    const weight = weights ? weights[row] : 1;
    const predicted = likeliestClass(margins, row);
    confusion[targets[row]][predicted] += weight;
    total += weight;
    if (predicted === targets[row]) correct += weight;
  }
  const ranking = margins.length === 1 ? rocAndArea(margins[0], new Int32Array(targets), weights) : undefined;
  const logLoss = meanLoss(binomial(classes), margins, rows);
  return { rows: targets.length, accuracy: correct / total, logLoss, confusion, ...ranking };
}

/** A row of trials is scored as two: its failures, and its successes. */
export function scoreTrials([margins]: Margins, { targets, weights }: Observed): ClassScores {
  const twice = (value: (row: number, isSuccess: number) => number): Float64Array =>
    Float64Array.from({ length: 2 * targets.length }, (_, k) => value(k >> 1, k & 1));
  const part = (row: number, isSuccess: number): number => {
    const weight = weights ? weights[row] : 1;
    // A count that became a share must come back whole.
    const successes = Number((weight * targets[row]).toPrecision(15));
    return isSuccess ? successes : Math.max(0, weight - successes);
  };
  const outcomes = { targets: twice((_, isSuccess) => isSuccess), weights: twice(part) };
  return { ...scoreClasses([twice((row) => margins[row])], outcomes), rows: targets.length };
}
