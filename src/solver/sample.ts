export interface RowSample {
  rows: Int32Array;
  /** How many rows each chosen one stands for. */
  multipliers: Float64Array;
}

export function allRows(count: number): RowSample {
  const rows = new Int32Array(count);
  for (let i = 0; i < count; i++) rows[i] = i;
  return { rows, multipliers: new Float64Array(count).fill(1) };
}

/** An irrational stride spreads the draws evenly, and falls in step with no pattern in the rows' order. */
const GOLDEN_FRACTION = 0.6180339887498949;

/** At most about `size` rows, each drawn with a chance in proportion to its importance, and always the same ones. */
export function sampleRows(importance: Float64Array, size: number): RowSample {
  let total = 0;
  for (let i = 0; i < importance.length; i++) total += importance[i];
  const rate = size / total;

  const rows: number[] = [];
  const multipliers: number[] = [];
  let draw = 0.5;
  for (let i = 0; i < importance.length; i++) {
    draw += GOLDEN_FRACTION;
    draw -= Math.floor(draw);
    const chance = importance[i] * rate;
    if (draw < chance) {
      rows.push(i);
      multipliers.push(1 / Math.min(1, chance));
    }
  }
  return { rows: Int32Array.from(rows), multipliers: Float64Array.from(multipliers) };
}
