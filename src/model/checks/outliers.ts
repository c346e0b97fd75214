// A few values far from all the rest, such as 99999 for "unknown", decide a column's scale and flatten its slope.
import { allRows } from "../../io/table.ts";
import { counted, flag, quote } from "../../wording.ts";
import { type CheckedColumn, type Columns, spreadRows } from "./columns.ts";

/** An outlier is this many times as far from the median as any of the rest. Long tails hardly ever leave such a gap. */
const FAR = 50;
/** Less is enough for a run of nines. */
const FAR_FOR_NINES = 8;
const MOST_OUTLIERS = 0.1;
const FEWEST_ROWS = 20;
const SAMPLE = 32;
const MOST_SUSPECTS = 8;

export interface Spread {
  mean: number;
  deviation: number;
}

/** How many times the deviation is that of the middle rows. 0 where it is plainly not inflated. */
function inflation(sample: Float64Array, { mean, deviation }: Spread): number {
  let near = 0;
  for (let i = 0; i < sample.length; i++) near += Number(!(Math.abs(sample[i] - mean) > 0.7 * deviation));
  if (near < 0.75 * sample.length) return 0;
  const sorted = sample.filter((value) => !Number.isNaN(value)).sort();
  const cut = sorted.length >> 3;
  const middle = sorted[sorted.length - 1 - cut] - sorted[cut];
  return middle > 0 ? deviation / middle : 0;
}

function describeOutlier(values: Float64Array, { name, kind }: CheckedColumn, columns: Columns): string[] {
  const known = Float64Array.from(spreadRows(values.length, 1_000), (row) => values[row]).filter(
    (value) => !Number.isNaN(value),
  );
  const median = known.sort()[known.length >> 1];
  const distances = values.map((value) => Math.abs(value - median) || 0);
  const furthest = distances.reduce((most, distance) => Math.max(most, distance));
  const row = distances.indexOf(furthest);
  const cut = furthest / (/^-?9{3,}$/.test(String(values[row])) ? FAR_FOR_NINES : FAR);
  // Outliers of other sizes may lie between, but none near the cut, as values of a long tail would.
  const far = distances.filter((distance) => distance > cut);
  const rest = distances.reduce((most, distance) => (distance > cut ? most : Math.max(most, distance)), 0);
  if (far.length > MOST_OUTLIERS * values.length || far.some((distance) => distance < FAR_FOR_NINES * rest)) return [];
  const [cell, typical] =
    kind === "date" ? ["the date", ""] : [values[row], `, which lie near ${Number(median.toPrecision(3))}`];
  const others = far.length > 1 ? ` So ${far.length > 2 ? "are" : "is"} ${counted(far.length - 1, "other")}.` : "";
  return [
    `${columns.place(row)}, column ${quote(name)}: ${cell} is far from the other values${typical}, and may decide the column's slope.${others} ` +
      `Correct it, or if it stands for a gap, name it with ${kind === "date" ? "--na" : flag("--na", String(cell))}.`,
  ];
}

export function outliers(rows: number, columns: Columns, spreadOf: (column: CheckedColumn) => Spread): string[] {
  if (rows < FEWEST_ROWS) return [];
  const numeric = columns.all.filter(({ kind }) => kind !== "text");
  const suspects = columns
    .read(numeric, spreadRows(rows, SAMPLE))
    .map((sample, k) => ({ column: numeric[k], inflated: inflation(sample, spreadOf(numeric[k])) }))
    .filter(({ inflated }) => inflated > 0.6)
    .sort((a, b) => b.inflated - a.inflated)
    .slice(0, MOST_SUSPECTS)
    .map(({ column }) => column);
  if (suspects.length === 0) return [];
  return columns.read(suspects, allRows(rows)).flatMap((values, k) => describeOutlier(values, suspects[k], columns));
}
