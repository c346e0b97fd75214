export interface RowSample {
  rows: Int32Array;
  /** How many rows each chosen one stands for. */
  multipliers: Float64Array;
}

/** With `weights`, the rows of weight 0 are left out. */
export function allRows(count: number, weights?: Float64Array): RowSample {
  const rows = new Int32Array(count);
  let kept = 0;
  for (let i = 0; i < count; i++) if (!weights || weights[i] > 0) rows[kept++] = i;
  return { rows: rows.subarray(0, kept), multipliers: new Float64Array(kept).fill(1) };
}

/** 2³² over the golden ratio. Its multiples spread evenly, and fall in step with no pattern in the rows' order. */
const GOLDEN_STRIDE = 0x9e3779b9;

/** At most about `size` rows, each drawn with a chance in proportion to its importance, and always the same ones. */
export function sampleRows(importance: Float32Array, size: number): RowSample {
  let total = 0;
  for (let i = 0; i < importance.length; i++) total += importance[i];
  const rate = size / total;

  const rows = new Int32Array(Math.min(importance.length, Math.ceil(2 * size)));
  const multipliers = new Float64Array(rows.length);
  let count = 0;
  for (let i = 0; i < importance.length && count < rows.length; i++) {
    const chance = importance[i] * rate;
    if (Math.imul(i + 1, GOLDEN_STRIDE) >>> 0 < chance * 2 ** 32) {
      rows[count] = i;
      multipliers[count++] = chance < 1 ? 1 / chance : 1;
    }
  }
  return { rows: rows.subarray(0, count), multipliers: multipliers.subarray(0, count) };
}
