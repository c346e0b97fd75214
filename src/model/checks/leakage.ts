// A column that gives the target away by itself was probably filled in afterwards, and new rows will not have it.
import type { Dataset } from "../../encode/dataset.ts";
import { allRows } from "../../io/table.ts";
import { dot, sum } from "../../linalg/vector.ts";
import { flag, quote } from "../../wording.ts";
import { type CheckedColumn, type Columns, spreadRows } from "./columns.ts";

/** With fewer rows, or fewer outside the commonest class, chance could do it. */
const FEWEST_ROWS = 30;
const FEWEST_OTHERS = 10;
/** A leak leaves at most this share of the errors that always answering the commonest class would make. */
const ERRORS_LEFT = 0.02;
/** For a quantity: the share of its variance that a line leaves. */
const VARIANCE_LEFT = 1e-4;
/** A first look at this many rows of two classes rules out nearly every column. */
const PAIRS = 24;
const MOST_SUSPECTS = 8;

/** Whether the values of two classes are in order, or repeat without being shared. */
function keepsApart(a: Float64Array, b: Float64Array, { kind }: CheckedColumn): boolean {
  const misses = (test: (value: number, k: number) => boolean): boolean => {
    let count = 0;
    return a.some((value, k) => !test(value, k) && ++count > PAIRS / 8);
  };
  const oneGap = (value: number, k: number): boolean => Number.isNaN(value) !== Number.isNaN(b[k]);
  if (
    !misses((value, k) => value < b[k] || oneGap(value, k)) ||
    !misses((value, k) => value > b[k] || oneGap(value, k))
  )
    return true;
  const repeats = kind === "text" || a.includes(a[0], 1) || a.includes(a[1], 2);
  return repeats && !misses((value) => !b.includes(value));
}

/** The errors of the best rule on one column: a class for each level, or for each run of numbers. */
function errorsOfRule(values: Float64Array, { kind }: CheckedColumn, { labels, classes }: Dataset): number {
  const order = allRows(values.length).sort(
    (i, j) => values[i] - values[j] || Number(Number.isNaN(values[i])) - Number(Number.isNaN(values[j])),
  );
  const counts = new Int32Array(classes.length);
  let [right, groups, runs, previous] = [0, 0, 0, -1];
  for (const [at, row] of order.entries()) {
    counts[labels[row]]++;
    const next = values[order[at + 1]];
    if (next === values[row] || Object.is(next, values[row])) continue;
    const most = Math.max(...counts);
    if (counts.indexOf(most) !== previous && !Number.isNaN(values[row])) runs++;
    [right, groups, previous] = [right + most, groups + 1, counts.indexOf(most)];
    counts.fill(0);
  }
  const errors = values.length - right;
  if (groups <= values.length / 5) return errors;
  return kind === "text" ? values.length : errors + Math.max(0, runs - classes.length) / 2;
}

function givingClassesAway(dataset: Dataset, columns: Columns): CheckedColumn[] {
  const { labels, classes, rows } = dataset;
  const sizes = new Int32Array(classes.length);
  for (let i = 0; i < rows; i++) sizes[labels[i]]++;
  const [first, second] = [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a]);
  if (sizes[second] < FEWEST_OTHERS) return [];
  const pairs = Math.min(PAIRS, sizes[second]);
  const [a, b] = [first, second].map((label) => {
    const some = new Int32Array(pairs);
    for (let row = 0, k = 0; k < pairs; row++) if (labels[row] === label) some[k++] = row;
    return columns.read(columns.all, some);
  });
  // A larger look comes before all the rows are sorted.
  let suspects = columns.all.filter((column, k) => keepsApart(a[k], b[k], column));
  for (const count of rows > 5_000 ? [5_000, rows] : [rows]) {
    const some = spreadRows(rows, count);
    const sample = { ...dataset, labels: some.map((row) => labels[row]) };
    const allowed = ERRORS_LEFT * (rows - sizes[first]) * (count < rows ? (3 * count) / rows : 1);
    const values = columns.read(suspects, some);
    suspects = suspects
      .filter((column, k) => errorsOfRule(values[k], column, sample) <= allowed)
      .slice(0, MOST_SUSPECTS);
  }
  return suspects;
}

function isOnALine(x: Float64Array, y: Float64Array): boolean {
  const [u, v] = [x, y].map((values) => {
    const mean = sum(values) / values.length;
    return values.map((value) => value - mean);
  });
  return dot(u, v) ** 2 > (1 - VARIANCE_LEFT) * dot(u, u) * dot(v, v);
}

function givingQuantityAway({ targets, rows }: Dataset, columns: Columns): CheckedColumn[] {
  let suspects = columns.all.filter(({ kind }) => kind !== "text");
  for (const some of [spreadRows(rows, PAIRS), allRows(rows)]) {
    const [values, y] = [columns.read(suspects, some), Float64Array.from(some, (row) => targets[row])];
    suspects = suspects.filter((_, k) => isOnALine(values[k], y)).slice(0, MOST_SUSPECTS);
    if (suspects.length === 0) break;
  }
  return suspects;
}

export function leakage(dataset: Dataset, columns: Columns): string[] {
  if (dataset.rows < FEWEST_ROWS || columns.all.length === 0) return [];
  const leaks = (dataset.labels.length > 0 ? givingClassesAway : givingQuantityAway)(dataset, columns);
  return leaks.map(
    ({ name }) =>
      `The column ${quote(name)} gives the target away by itself. If it is known only once the target is, ` +
      `the scores are too good, and new rows will fare worse: leave it out (${flag("--ignore", name)}).`,
  );
}
