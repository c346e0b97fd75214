import { AdgdError } from "../errors.ts";
import { limit, pastLimit } from "../io/limits.ts";
import { countCodes } from "../io/table.ts";
import { counted, flag, quote, quoteList } from "../wording.ts";
import { isNearlyDistinct, isRowNumber } from "./identifiers.ts";
import { positionsInPick, type VariableInputs } from "./inputs.ts";
import {
  gapAdvice,
  gatherLevels,
  isGapIn,
  levelKeyAmong,
  MISSING_LEVEL,
  mergeNotes,
  sortByName,
  textsInUse,
} from "./levels.ts";
import type { ColumnEncoding, NumberEncoding } from "./saved.ts";
import type { NumberVariable, TextVariable } from "./variables.ts";

/** An encoding with notes on it, or the reason to leave the column out. */
type Learned = { column: ColumnEncoding; notes: string[] } | string;

const EMPTY = "it has no values";

/** The rows in use, with their weights, and the way back from a table's row. */
interface Sample {
  pick: Int32Array;
  positions: Int32Array;
  weights?: Float64Array;
  totalWeight: number;
  typed?: ReadonlySet<string>;
}

function survey(
  { values, at, codes }: NumberVariable,
  sample: Sample,
): Pick<NumberEncoding, "mean" | "range"> & { gaps: number } {
  const { positions, weights } = sample;
  // Summing differences from one of the values keeps the mean of a constant column exact.
  const valueAt = (k: number): number => values[codes ? codes[k] : k];
  const shift = at ? 0 : valueAt(sample.pick.find((row) => !Number.isNaN(valueAt(row))) ?? 0);
  let sum = 0;
  let gaps = 0;
  let presentWeight = 0;
  let gapWeight = 0;
  let low = at ? 0 : Number.POSITIVE_INFINITY;
  let high = -low;
  for (let k = 0, end = (codes ?? values).length; k < end; k++) {
    const row = positions[at ? at[k] : k];
    if (row < 0) continue;
    const weight = weights ? weights[row] : 1;
    const value = values[codes ? codes[k] : k];
    if (Number.isNaN(value)) {
      gaps++;
      gapWeight += weight;
    } else {
      sum += weight * (value - shift);
      presentWeight += weight;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  const mean = shift + sum / (at ? sample.totalWeight - gapWeight : presentWeight);
  return { mean: Number.isFinite(mean) ? mean + 0 : 0, range: [low + 0, high + 0], gaps };
}

function learnNumbers(variable: NumberVariable, sample: Sample): Learned {
  const { kind, name, conventions } = variable;
  if (kind === "number" && !sample.typed?.has(name) && isRowNumber(variable, sample.pick)) {
    return `it only numbers the rows, like an id. To keep it, give ${flag("--type", `${name}=number`)}`;
  }
  const { mean, range, gaps } = survey(variable, sample);
  if (gaps === sample.pick.length) return EMPTY;
  const notes = [];
  if (kind === "date") {
    const form = conventions.pattern ?? conventions.dateOrder;
    const otherwise = /^[a-z]+$/i.test(form ?? "")
      ? ` For plain numbers, give ${flag("--type", `${name}=number`)}.`
      : "";
    notes.push(`Read ${quote(name)} as dates${form ? `, ${form}` : ""}, in days.${otherwise}`);
  }
  if (gaps > 0) {
    const indicator = quote(`${name}=${MISSING_LEVEL}`);
    const filled = `Filled ${counted(gaps, "gap")} in ${quote(name)} with its mean, and added the feature ${indicator}.`;
    notes.push(filled + gapAdvice(variable.gapSpellings));
  }
  const shown = Object.entries(conventions).filter(([, value]) => value !== undefined);
  return { column: { kind, name, mean, range, missing: gaps > 0, ...Object.fromEntries(shown) }, notes };
}

function learnLevels(variable: TextVariable, { pick, typed }: Sample): Learned {
  const { name, texts, declared, literal } = variable;
  const counts = countCodes(variable, pick);
  const spellings = textsInUse(texts, counts, literal);
  const gapCodes: number[] = [];
  for (let code = 0; code < texts.length; code++)
    if (counts[code] > 0 && isGapIn(texts[code], literal)) gapCodes.push(code);
  const gaps = gapCodes.reduce((sum, code) => sum + counts[code], 0);
  const cells = pick.length - gaps;
  if (cells === 0) return EMPTY;
  const identifies = (levels: number): boolean => !typed?.has(name) && isNearlyDistinct(levels, cells);
  // Merging a million spellings would be slow, and could not rescue a column in which they hardly repeat.
  const hopeless = spellings.length > 1_000 && identifies(spellings.length);
  const found = hopeless ? [] : gatherLevels(texts, counts, declared ? undefined : levelKeyAmong(spellings), literal);
  if (hopeless || identifies(found.length)) {
    const distinct = `${spellings.length.toLocaleString("en-US")} of ${counted(cells, "value")}`;
    return `its text is nearly all distinct (${distinct}), so it identifies rows. To keep it, give it a --type`;
  }
  if (found.length > limit("levels")) {
    throw pastLimit(
      "levels",
      `The column ${quote(name)} has ${counted(found.length, "level")}; ignore it or group them`,
    );
  }
  const spelling = (level: string): string =>
    !declared && /^(?:true|false)$/i.test(level) ? level.toLowerCase() : level;
  const levels = sortByName(
    found.map((level) => spelling(level.name)),
    String,
  );
  const notes = mergeNotes(name, found, texts, "level");
  if (gaps > 0) {
    const marked = `Marked ${counted(gaps, "gap")} in ${quote(name)} with the feature ${quote(`${name}=${MISSING_LEVEL}`)}.`;
    notes.push(marked + gapAdvice(gapCodes.map((code) => texts[code])));
  }
  return { column: { kind: "text", name, levels, missing: gaps > 0 }, notes };
}

/** Notes on single columns that are worth reading. Past these, a count says enough. */
const MOST_NOTES = 20;

/** Decides which columns a model uses, and learns their means and levels. */
export function learnColumns(
  inputs: VariableInputs,
  weights?: Float64Array,
): { columns: ColumnEncoding[]; notes: string[] } {
  const { pick, variables, typed } = inputs;
  const totalWeight = weights ? weights.reduce((sum, weight) => sum + weight, 0) : pick.length;
  const sample = { pick, positions: positionsInPick(inputs), weights, totalWeight, typed };
  const columns: ColumnEncoding[] = [];
  const leftOut: string[] = [];
  const notes: string[] = [];
  for (const variable of variables) {
    const learned = variable.kind === "text" ? learnLevels(variable, sample) : learnNumbers(variable, sample);
    if (typeof learned === "string") leftOut.push(`Left out ${quote(variable.name)}: ${learned}.`);
    else {
      columns.push(learned.column);
      notes.push(...learned.notes);
    }
  }
  if (columns.length === 0) {
    const names = quoteList(variables.map(({ name }) => name));
    throw new AdgdError(`No column is left to learn from, out of ${names}. ${leftOut[0]}`);
  }
  const more = notes.splice(MOST_NOTES).length;
  if (more > 0) notes.push(`There are ${more} more such notes on gaps, dates and spellings.`);
  return { columns, notes: [...leftOut, ...notes] };
}
