export interface Roc {
  falsePositiveRate: number[];
  truePositiveRate: number[];
}

/** A point is kept once the curve, whose length is 2, has gone this far since the last. */
const ROC_SPACING = 1 / 200;

/** The margins of one class in ascending order, with their weights. */
interface Ranked {
  margins: Float64Array;
  weights?: Float64Array;
  total: number;
}

function rank(margins: Float64Array, labels: Int32Array, label: number, weights?: Float64Array): Ranked {
  if (!weights) {
    const own = new Float64Array(margins.length);
    let total = 0;
    for (let row = 0; row < margins.length; row++) if (labels[row] === label) own[total++] = margins[row];
    return { margins: own.subarray(0, total).sort(), total };
  }
  const rows = labels.map((_, row) => row).filter((row) => labels[row] === label);
  rows.sort((a, b) => margins[a] - margins[b]);
  const sorted = Float64Array.from(rows, (row) => weights[row]);
  const total = sorted.reduceRight((sum, weight) => sum + weight, 0);
  return { margins: Float64Array.from(rows, (row) => margins[row]), weights: sorted, total };
}

/** The exact area, where a tie counts half, and a thinned curve. There is neither unless both classes occur. */
export function rocAndArea(
  margins: Float64Array,
  labels: Int32Array,
  weights?: Float64Array,
): { auc: number; roc: Roc } | undefined {
  const negatives = rank(margins, labels, 0, weights);
  const positives = rank(margins, labels, 1, weights);
  if (negatives.total === 0 || positives.total === 0) return undefined;
  const roc: Roc = { falsePositiveRate: [0], truePositiveRate: [0] };
  let n = negatives.margins.length - 1;
  let p = positives.margins.length - 1;
  let falseWeight = 0;
  let trueWeight = 0;
  let area = 0;
  let lastKept = 0;
  while (n >= 0 || p >= 0) {
    const threshold = Math.max(n < 0 ? -Infinity : negatives.margins[n], p < 0 ? -Infinity : positives.margins[p]);
    const [falseBefore, trueBefore] = [falseWeight, trueWeight];
    for (; n >= 0 && negatives.margins[n] === threshold; n--) falseWeight += negatives.weights?.[n] ?? 1;
    for (; p >= 0 && positives.margins[p] === threshold; p--) trueWeight += positives.weights?.[p] ?? 1;
    area += ((falseWeight - falseBefore) * (trueWeight + trueBefore)) / 2;
    const travelled = falseWeight / negatives.total + trueWeight / positives.total;
    if (travelled - lastKept < ROC_SPACING && (n >= 0 || p >= 0)) continue;
    // A long stride through tied rows is a straight line, which needs its start as well.
    const start = falseBefore / negatives.total + trueBefore / positives.total;
    if (start > lastKept && travelled - start >= ROC_SPACING) {
      roc.falsePositiveRate.push(falseBefore / negatives.total);
      roc.truePositiveRate.push(trueBefore / positives.total);
    }
    roc.falsePositiveRate.push(falseWeight / negatives.total);
    roc.truePositiveRate.push(trueWeight / positives.total);
    lastKept = travelled;
  }
  return { auc: area / (negatives.total * positives.total), roc };
}
