/** Rows are dense and row-major, or compressed if there is a `rowStart`. */
export interface Problem {
  name: string;
  rows: number;
  columns: number;
  values: Float64Array;
  rowStart?: Int32Array;
  columnIndex?: Int32Array;
  /** From 0 to `classes` − 1, or counts. */
  labels: Int32Array;
  classes: number;
  /** `binomial` by default. Counts have `classes` 2, for their one row of coefficients. */
  family?: "binomial" | "poisson";
  /** The lasso's λ, as a share of the least that empties the model. Without it, the penalty is ridge at C = 1. */
  lasso?: number;
  /** True penalises standardised coefficients, as adgd and glmnet do by default. False is scikit-learn's objective. */
  standardize: boolean;
}

export interface Moments {
  means: Float64Array;
  /** Population standard deviations, and 1 for a constant column. */
  scales: Float64Array;
}

export function forEachEntry(problem: Problem, row: number, visit: (column: number, value: number) => void): void {
  const { columns, values, rowStart, columnIndex } = problem;
  if (rowStart && columnIndex) for (let k = rowStart[row]; k < rowStart[row + 1]; k++) visit(columnIndex[k], values[k]);
  else for (let j = 0; j < columns; j++) visit(j, values[row * columns + j]);
}

export function moments(problem: Problem): Moments {
  const { rows, columns } = problem;
  const sums = new Float64Array(columns);
  const zeros = new Float64Array(columns).fill(rows);
  const squares = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    forEachEntry(problem, i, (j, value) => {
      sums[j] += value;
      zeros[j]--;
    });
  }
  const means = sums.map((sum) => sum / rows);
  for (let i = 0; i < rows; i++) {
    forEachEntry(problem, i, (j, value) => {
      squares[j] += (value - means[j]) ** 2;
    });
  }
  const scales = means.map((mean, j) => {
    const deviation = Math.sqrt((squares[j] + zeros[j] * mean ** 2) / rows);
    return deviation > rows * Number.EPSILON * Math.abs(mean) ? deviation : 1;
  });
  return { means, scales };
}

/** A dense copy whose columns are standardised once and for all, so that no solver has to. */
export function standardised(problem: Problem): Problem {
  const { name, rows, columns, labels, classes } = problem;
  const { means, scales } = moments(problem);
  const raw = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    forEachEntry(problem, i, (j, value) => {
      raw[i * columns + j] = value;
    });
  }
  const values = raw.map((value, k) => (value - means[k % columns]) / scales[k % columns]);
  return { name, rows, columns, values, labels, classes, standardize: false };
}

/** The data in float64, with its indices if it is sparse. */
export function dataBytes({ values, rowStart, columnIndex }: Problem): number {
  return values.byteLength + (rowStart?.byteLength ?? 0) + (columnIndex?.byteLength ?? 0);
}
