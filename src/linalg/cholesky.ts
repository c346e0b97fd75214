// Square matrices are row-major, and only their lower triangles are read.

/**
 * Overwrites `a` with L, where L·Lᵀ = a. Returns −1, or the first column that the earlier ones explain to within
 * `leastPivot` of its diagonal entry, at which point it stops.
 */
export function cholesky(a: Float64Array, size: number, leastPivot: number): number {
  for (let first = 0; first < size; first += 4) {
    const isWhole = first + 4 <= size;
    if (isWhole) eliminateFourRows(a, size, first);
    for (let i = first; i < Math.min(size, first + 4); i++) {
      const row = i * size;
      for (let j = isWhole ? first : 0; j < i; j++) {
        a[row + j] = (a[row + j] - rowProduct(a, row, j * size, j)) / a[j * size + j];
      }
      const pivot = a[row + i] - rowProduct(a, row, row, i);
      if (!(pivot > leastPivot * a[row + i])) return i;
      a[row + i] = Math.sqrt(pivot);
    }
  }
  return -1;
}

function rowProduct(a: Float64Array, row: number, other: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[row + k] * a[other + k];
  return sum;
}

/** Nearly all of the work: the columns before `first` of four rows, two columns at a time, so that loads are shared. */
function eliminateFourRows(a: Float64Array, size: number, first: number): void {
  const r0 = first * size;
  const r1 = r0 + size;
  const r2 = r1 + size;
  const r3 = r2 + size;
  for (let j = 0; j < first; j += 2) {
    const p = j * size;
    const q = p + size;
    let p0 = 0;
    let p1 = 0;
    let p2 = 0;
    let p3 = 0;
    let q0 = 0;
    let q1 = 0;
    let q2 = 0;
    let q3 = 0;
    for (let k = 0; k < j; k++) {
      const pk = a[(p + k) | 0];
      const qk = a[(q + k) | 0];
      let value = a[(r0 + k) | 0];
      p0 += value * pk;
      q0 += value * qk;
      value = a[(r1 + k) | 0];
      p1 += value * pk;
      q1 += value * qk;
      value = a[(r2 + k) | 0];
      p2 += value * pk;
      q2 += value * qk;
      value = a[(r3 + k) | 0];
      p3 += value * pk;
      q3 += value * qk;
    }
    finishPair(a, r0 + j, p + j, q + j, p0, q0);
    finishPair(a, r1 + j, p + j, q + j, p1, q1);
    finishPair(a, r2 + j, p + j, q + j, p2, q2);
    finishPair(a, r3 + j, p + j, q + j, p3, q3);
  }
}

function finishPair(a: Float64Array, at: number, p: number, q: number, pSum: number, qSum: number): void {
  a[at] = (a[at] - pSum) / a[p];
  a[at + 1] = (a[at + 1] - qSum - a[at] * a[q]) / a[q + 1];
}

/** b = L⁻¹·b */
export function solveLower(factor: Float64Array, b: Float64Array): Float64Array {
  const size = b.length;
  for (let i = 0, row = 0; i < size; i++, row += size) {
    let sum = 0;
    for (let k = 0; k < i; k++) sum += factor[row + k] * b[k];
    b[i] = (b[i] - sum) / factor[row + i];
  }
  return b;
}

/** b = L⁻ᵀ·b */
export function solveUpper(factor: Float64Array, b: Float64Array): Float64Array {
  const size = b.length;
  for (let i = size - 1, row = i * size; i >= 0; i--, row -= size) {
    const solved = b[i] / factor[row + i];
    b[i] = solved;
    for (let k = 0; k < i; k++) b[k] -= factor[row + k] * solved;
  }
  return b;
}

/**
 * Factors `matrix` after growing its diagonal by the share `ridge`, or by as much more as rounding and collinear
 * columns call for. `matrix` keeps the grown diagonal.
 */
export function factorWithRidge(matrix: Float64Array, size: number, ridge: number): Float64Array {
  const factor = new Float64Array(matrix.length);
  for (let share = ridge; share < 1e6; share *= 10) {
    for (let j = 0; j < size; j++) matrix[j * size + j] *= 1 + share;
    factor.set(matrix);
    if (cholesky(factor, size, share / 2) < 0) return factor;
  }
  throw new Error("The metric is not a finite matrix with a positive diagonal.");
}

export function symmetricProduct(lower: Float64Array, x: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  for (let j = 0, row = 0; j < x.length; j++, row += x.length) {
    for (let k = 0; k < j; k++) {
      out[j] += lower[row + k] * x[k];
      out[k] += lower[row + k] * x[j];
    }
    out[j] += lower[row + j] * x[j];
  }
  return out;
}
