import type { Problem } from "../backends/backend.ts";
import { loadRows } from "../backends/reference/rows.ts";
import type { Dataset } from "../data/dataset.ts";
import { AdgdError } from "../errors.ts";
import { prepare } from "../model/prepare.ts";
import { standardize } from "../solver/design.ts";
import { topEigenvalue } from "./top-eigenvalue.ts";

export interface PaperProblem {
  problem: Problem;
  lambda: number;
  start: Float64Array;
  notes: string[];
}

/** The paper's section 5: standardised columns, no intercept, λ = λmax(AᵀA)/(4n²) and x⁰ = (1, …, 1). */
export function paperProblem(dataset: Dataset): PaperProblem {
  if (dataset.classes.length !== 2) {
    throw new AdgdError(`The paper's experiment needs two classes, and the target has ${dataset.classes.length}.`);
  }
  const { data, notes } = prepare(dataset, {});
  const { matrix, moments, kept, labels, weights } = data;
  if (kept.length === 0) throw new AdgdError("Every feature is constant, so there is nothing to compare on.");
  if (matrix.kind === "sparse") notes.push("Sparse columns are scaled but not centred, so that they stay sparse.");
  const { design } = standardize(matrix, moments, { kept, centre: matrix.kind === "dense", intercept: false });

  const rows = loadRows(design);
  const meanOuterProduct = (x: Float64Array): Float64Array => {
    const out = new Float64Array(design.columns);
    for (let i = 0; i < design.rows; i++) rows.addTo(i, weights[i] * rows.dot(i, x, 0), out, 0);
    return out;
  };
  return {
    problem: { design, labels, weights, outputs: 1 },
    lambda: topEigenvalue(meanOuterProduct, design.columns) / (4 * design.rows),
    start: new Float64Array(design.columns).fill(1),
    notes,
  };
}
