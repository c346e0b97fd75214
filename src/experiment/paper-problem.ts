import type { LoadedProblem, Problem } from "../backends/backend.ts";
import { stageInPlace } from "../backends/reference/staged.ts";
import { type Diagnostic, note } from "../diagnostics.ts";
import type { Dataset } from "../encode/dataset.ts";
import { refusal } from "../errors.ts";
import { buildDesign } from "../estimators/design.ts";
import { hasClasses } from "../families/distributions.ts";
import { flatten } from "../linalg/blocks.ts";
import { symmetricProduct } from "../linalg/cholesky.ts";
import { topEigenvalue } from "../linalg/top-eigenvalue.ts";
import { maxAbs } from "../linalg/vector.ts";
import { Coordinates } from "../solver/coordinates.ts";
import { columnMoments } from "../solver/moments.ts";
import { wholeSample } from "../solver/sample.ts";

/** Past this, the Gram matrix costs more than the few dozen products with it that are needed. */
const MAX_GRAM_COLUMNS = 1024;

export interface PaperProblem {
  problem: Problem;
  start: Float64Array;
  notes: Diagnostic[];
}

/**
 * The paper's section 5: standardised columns, no intercept, and x⁰ = (1, …, 1). There an exponential would overflow,
 * so a numeric target is rescaled until 0 is its best constant linear predictor, and the runs start from x⁰ = 0.
 */
export function paperProblem(dataset: Dataset): PaperProblem {
  if (dataset.classes.length > 2) {
    throw refusal(
      "not-supported",
      `The paper's experiment needs two classes, and the target has ${dataset.classes.length}. For counts, use { family: "poisson" }.`,
    );
  }
  if (dataset.meaning.thetaEstimated)
    throw refusal(
      "not-supported",
      "A comparison needs one fixed loss, so it cannot estimate theta. Give { theta: … }.",
    );
  const { data, diagnostics, features } = buildDesign(dataset, {});
  const { weights } = data;
  const matrix = flatten(data.matrix);
  const staged = stageInPlace(matrix, { weights });
  const moments = columnMoments(data.matrix, staged, data.nameOf);
  const kept = data.keep(moments);
  const notes = [...diagnostics, ...features(moments).diagnostics].filter(({ level }) => level === "note");
  if (kept.length === 0) throw refusal("no-features", "Every feature is constant, so there is nothing to compare on.");
  if (matrix.kind === "sparse")
    notes.push(note("not-centred", "Sparse columns are scaled but not centred, so that they stay sparse."));
  const coordinates = new Coordinates(moments, { kept, centre: matrix.kind === "dense", intercept: false });
  const design = staged.standardize(coordinates.transform(moments.full));

  const isPapers = hasClasses(dataset.meaning);
  const { targets, offsets, family = data.family } = data.family.rescale(data, !isPapers);
  if (!isPapers)
    notes.push(
      note(
        "target-rescaled",
        "The target is rescaled to a size of 1, in place of an intercept, and the runs start from 0.",
      ),
    );
  const start = new Float64Array(design.columns).fill(isPapers ? 1 : 0);
  return { problem: { design, family, targets, weights, offsets }, start, notes };
}

const isPapersLoss = ({ family }: Problem): boolean => family.kernel === "logistic";

/** λ = L/n. The paper's L = λmax(AᵀA)/(4n) bounds its loss's curvature. Other losses have about 4 times that at 0. */
export async function paperLambda(problem: Problem, loaded: LoadedProblem): Promise<number> {
  return (await topMeanSquare(problem, loaded)) / ((isPapersLoss(problem) ? 4 : 1) * problem.design.rows);
}

/** The paper's t₀ is 1. Other losses take 1/L, or less if a linear predictor would then move by more than 1. */
export function paperFirstStepsize(problem: Problem, loaded: LoadedProblem, lambda: number): number {
  if (isPapersLoss(problem)) return 1;
  const { rows, columns } = problem.design;
  const furthest = maxAbs(loaded.linearPredictors(loaded.gradient(new Float64Array(columns))));
  return 1 / Math.max(lambda * rows, furthest);
}

/** λmax(AᵀA)/n */
async function topMeanSquare({ design, weights }: Problem, loaded: LoadedProblem): Promise<number> {
  const { rows, columns } = design;
  let meanOuterProduct: (x: Float64Array) => Float64Array;
  if (columns <= MAX_GRAM_COLUMNS) {
    const [gram] = await loaded.gram({ rows: wholeSample(rows).rows, weights: [weights], exact: true });
    meanOuterProduct = (x) => symmetricProduct(gram, x);
  } else {
    meanOuterProduct = (x) => loaded.multiplyTransposed(loaded.multiply(x).map((product, i) => weights[i] * product));
  }
  return topEigenvalue(meanOuterProduct, columns);
}
