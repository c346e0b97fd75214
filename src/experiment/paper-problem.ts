import type { LoadedProblem, Problem } from "../backends/backend.ts";
import { loadRows } from "../backends/reference/rows.ts";
import type { Dataset } from "../encode/dataset.ts";
import { AdgdError } from "../errors.ts";
import { symmetricProduct } from "../linalg/cholesky.ts";
import { topEigenvalue } from "../linalg/top-eigenvalue.ts";
import { prepare } from "../model/prepare.ts";
import { standardize } from "../solver/design.ts";
import { columnMoments } from "../solver/moments.ts";
import { allRows } from "../solver/sample.ts";
import { MAX_BLOCK_SIZE } from "../solver/shape.ts";

export interface PaperProblem {
  problem: Problem;
  start: Float64Array;
  notes: string[];
}

/** The paper's section 5: standardised columns, no intercept, and x⁰ = (1, …, 1). */
export function paperProblem(dataset: Dataset): PaperProblem {
  if (dataset.classes.length !== 2) {
    throw new AdgdError(`The paper's experiment needs two classes, and the target has ${dataset.classes.length}.`);
  }
  const { data, explain } = prepare(dataset, {});
  const { matrix, family, targets, weights } = data;
  const moments = columnMoments(matrix, weights, data.nameOf);
  const kept = data.keep(moments);
  const { notes } = explain(moments);
  if (kept.length === 0) throw new AdgdError("Every feature is constant, so there is nothing to compare on.");
  if (matrix.kind === "sparse") notes.push("Sparse columns are scaled but not centred, so that they stay sparse.");
  const { design } = standardize(matrix, moments, { kept, centre: matrix.kind === "dense", intercept: false });

  return { problem: { design, family, targets, weights }, start: new Float64Array(design.columns).fill(1), notes };
}

/** λ = λmax(AᵀA)/(4n²) */
export async function paperLambda({ design, weights }: Problem, loaded: LoadedProblem): Promise<number> {
  const { rows, columns } = design;
  let meanOuterProduct: (x: Float64Array) => Float64Array;
  if (columns <= MAX_BLOCK_SIZE) {
    const [gram] = await loaded.gram({ rows: allRows(rows).rows, weights: [weights], exact: true });
    meanOuterProduct = (x) => symmetricProduct(gram, x);
  } else {
    const matrix = loadRows(design);
    meanOuterProduct = (x) => {
      const out = new Float64Array(columns);
      for (let i = 0; i < rows; i++) matrix.addTo(i, weights[i] * matrix.dot(i, x, 0), out, 0);
      return out;
    };
  }
  return topEigenvalue(meanOuterProduct, columns) / (4 * rows);
}
