import type { Importances, RowSample } from "../backends/backend.ts";
import { ascending } from "../linalg/vector.ts";

/** With `weights`, the rows of weight 0 are left out. */
export function wholeSample(count: number, weights?: Float64Array): RowSample {
  if (!weights?.includes(0)) return { rows: ascending(count), multipliers: new Float64Array(count).fill(1) };
  const rows = new Int32Array(count);
  let kept = 0;
  for (let i = 0; i < count; i++) if (weights[i] > 0) rows[kept++] = i;
  return { rows: rows.subarray(0, kept), multipliers: new Float64Array(kept).fill(1) };
}

/** 2³² over the golden ratio. Its multiples spread evenly, and do not line up with any pattern in the rows' order. */
const GOLDEN_STRIDE = 0x9e3779b9;

/** Each round sets aside the rows that are sure to be drawn. Long tails need a few rounds. */
const MOST_ROUNDS = 8;

/** A row's importance is its size times its curvature. A row of size 0 may have any curvature, finite or not. */
export function importancesOf(sizes: Float64Array, curvatures: Float64Array): Importances {
  return {
    tally(rate) {
      let sure = 0;
      let rest = 0;
      for (let i = 0; i < sizes.length; i++) {
        const importance = sizes[i] > 0 ? sizes[i] * curvatures[i] : 0;
        if (importance * rate >= 1) sure++;
        else rest += importance;
      }
      return { sure, rest };
    },
    draw(rate, most) {
      const [rows, chances] = [new Int32Array(most), new Float64Array(most)];
      let count = 0;
      for (let i = 0; i < sizes.length && count < most; i++) {
        const chance = sizes[i] * curvatures[i] * rate;
        if (Math.imul(i + 1, GOLDEN_STRIDE) >>> 0 < chance * 2 ** 32) {
          rows[count] = i;
          chances[count++] = chance;
        }
      }
      return { rows: rows.subarray(0, count), chances: chances.subarray(0, count) };
    },
  };
}

/**
 * At most about `size` rows, each drawn with a chance in proportion to its importance, and always the same ones. A few
 * outlying rows can be drawn only once, so the others share the rest.
 */
export function sampleRows({ tally, draw }: Importances, size: number): RowSample {
  let rate = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { sure, rest } = tally(rate);
    if (sure + rate * rest >= size / 2 || rest === 0) break;
    rate = (size - sure) / rest;
  }
  const { rows, chances } = draw(rate, Math.ceil(2 * size));
  for (let k = 0; k < chances.length; k++) chances[k] = 1 / Math.min(1, chances[k]);
  return { rows, multipliers: chances };
}
