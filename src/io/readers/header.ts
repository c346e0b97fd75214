import { counted, quote } from "../../wording.ts";
import { spelledDate } from "../dates.ts";
import { spelledNumber } from "../numbers.ts";
import { classKey, isNumericGap } from "../spellings.ts";
import { positionName } from "../table.ts";
import type { SampleRow, Split } from "./delimiter.ts";

export interface Layout {
  names: string[];
  /** Whether each name is the file's own. */
  named: boolean[];
  headless: boolean;
  /** The cells that a row must have. Any further ones are left by trailing delimiters. */
  required: number;
  /** Where the data starts in the block, and on which line. */
  start: number;
  line: number;
  header?: SampleRow;
  body: SampleRow[];
  notes: string[];
}

const MOST_TITLE_ROWS = 50;
/** Enough columns to judge a row by. */
const JUDGED_COLUMNS = 300;

const isValue = (cell: string): boolean => Boolean(spelledNumber(cell) ?? spelledDate(cell));
const isWord = (cell = ""): boolean => !isNumericGap(cell) && !isValue(cell);
const filled = (row: SampleRow): number => row.cells.filter((cell) => cell !== "").length;
const usedWidth = (row: SampleRow): number => row.cells.findLastIndex((cell) => cell !== "") + 1;

/** The columns that hold numbers or dates, judging by the later rows of the sample. */
function valueColumns({ rows, width }: Split): number[] {
  const late = rows.slice(Math.max(1, rows.length >> 1)).slice(-20);
  const judged = Array.from({ length: Math.min(width, JUDGED_COLUMNS) }, (_, j) => j);
  return judged.filter((j) => {
    const cells = late.map((row) => row.cells[j] ?? "").filter((cell) => !isNumericGap(cell));
    return cells.filter(isValue).length > cells.length / 2;
  });
}

/** The fullest row with words over the columns of values, provided that all rows above it are lesser ones. */
function headerOverValues(sample: Split, columns: number[]): number {
  let best = -1;
  let fullest = 0;
  for (const [index, row] of sample.rows.slice(0, MOST_TITLE_ROWS).entries()) {
    const afterBlank = index > 0 && row.line > sample.rows[index - 1].nextLine;
    const size = Math.min(filled(row), sample.width);
    const words = columns.filter((j) => isWord(row.cells[j])).length;
    const values = columns.filter((j) => isValue(row.cells[j] ?? "")).length;
    const title = isTitle(row, sample.rows[index + 1], sample.width);
    if (!title && words > values && (size > fullest || (size === fullest && afterBlank && index <= 10))) best = index;
    // A remark that happens to contain delimiters does not hide the header below it.
    if (!row.cells[0].startsWith("#")) fullest = Math.max(fullest, size);
    if (values > words && size === sample.width && sample.width > 2) break;
  }
  return best;
}

/** For a first row that has no words over most columns of values: is it a header all the same? */
function looksLikeHeader([first, ...body]: SampleRow[], columns: number[]): boolean {
  const cells = first.cells.slice(0, usedWidth(first));
  // pandas numbers the columns of an array from 0.
  const numbered = cells.length > 2 && cells.every((cell, j) => cell === String(j));
  if (numbered && body.length > 0) return true;
  if (new Set(cells).size < cells.length && cells.some(isValue)) return false;
  const words = [...cells.keys()].filter((j) => isWord(cells[j]));
  const others = body.filter((row) => cells.length === 1 || cells.some((cell, j) => row.cells[j] !== cell));
  const levelsOf = (j: number): Set<string> => new Set(others.map((row) => classKey(row.cells[j] ?? "")));
  const judged = words.slice(-JUDGED_COLUMNS).map((j) => ({ j, levels: levelsOf(j) }));
  const recurring = judged.filter(({ j, levels }) => levels.has(classKey(cells[j]))).length;
  if (!cells.some(isValue)) return words.length > 0 && recurring <= judged.length / 2;
  // Names such as 2023 and 2024 beside a word that is not among the few levels below it.
  if (
    recurring > 0 ||
    others.length < body.length ||
    cells.some((cell) => /^-?\d*[.,]\d+$/.test(cell) && cells.length < 50)
  )
    return false;
  return judged.some(({ j, levels }) => columns.includes(j) || body.length >= 10 * levels.size) && body.length > 0;
}

function isTitle(row: SampleRow, next: SampleRow | undefined, width: number): boolean {
  if (!next || width < 2 || !isWord(row.cells[0])) return false;
  if (row.cells[0].startsWith("#") && row.cells.length !== width) return true;
  return filled(row) === 1 && (row.cells.length < width || width > 2 || next.line > row.nextLine || filled(next) > 1);
}

function distinctNames(cells: string[], notes: string[]): string[] {
  const taken = new Set<string>();
  const copies = new Map<string, number>();
  return cells.map((cell, j) => {
    const base = cell.replace(/\s+/g, " ") || `Unnamed: ${j}`;
    let name = base;
    while (taken.has(name)) {
      copies.set(base, (copies.get(base) ?? 1) + 1);
      name = `${base} (${copies.get(base)})`;
    }
    if (name !== base && notes.length < 5) notes.push(`Named a second column ${quote(base)} ${quote(name)}.`);
    taken.add(name);
    return name;
  });
}

/** Finds the header, if there is one, below any titles. */
export function findLayout(sample: Split): Layout {
  const { rows, width } = sample;
  const columns = valueColumns(sample);
  let index = headerOverValues(sample, columns);
  let headless = false;
  if (index < 0) {
    for (index = 0; index < MOST_TITLE_ROWS && isTitle(rows[index], rows[index + 1], width); ) index++;
    headless = !looksLikeHeader(rows.slice(index), columns);
  }
  const first = rows[index];
  const notes =
    index > 0 ? [`Skipped ${counted(index, "line")} above the table, from ${quote(rows[0].cells[0])}.`] : [];
  if (headless) {
    const body = rows.slice(index);
    const names = Array.from({ length: width }, (_, j) => positionName(j));
    const required = Math.max(...body.filter(({ cells }) => cells.length === width).map(usedWidth));
    // A lone row that ends in a gap has no trailing delimiter.
    const named = names.map((_, j) => j < required || body.length < 5);
    return { names, named, headless, required, start: first.start, line: first.line, body, notes };
  }
  const value = first.cells.find(isValue);
  if (value) notes.push(`Took line ${first.line} as the header, although it has the name ${quote(value)}.`);
  // numpy writes its header as a comment.
  const cells = first.cells.with(0, first.cells[0].replace(/^# +/, ""));
  if (cells[0] === "#" && cells.length === width + 1) cells.shift();
  const required = cells.findLastIndex((cell) => cell !== "") + 1;
  const [names, named] = [distinctNames(cells, notes), cells.map((cell) => cell !== "")];
  return {
    names,
    named,
    headless,
    required,
    header: first,
    start: first.end,
    line: first.nextLine,
    body: rows.slice(index + 1),
    notes,
  };
}
