import { classKey, isGap, numericValue } from "../io/spellings.ts";
import { quote, quoteList } from "../wording.ts";

export const MISSING_LEVEL = "(missing)";

/** As `classKey`, except that short codes keep their case: the genotypes `Aa` and `aa` differ. */
export function levelKey(text: string): string {
  return /^[a-z]{1,2}$/i.test(text) && !/^(?:no|[ynfmt])$/i.test(text) ? text : classKey(text);
}

export const byCodeUnit = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** Sorts as numbers if all are numbers, else by `sortKey`. */
export function sortByName<T>(items: T[], nameOf: (item: T) => string, sortKey = (name: string): string => name): T[] {
  const keyed = items.map((item) => {
    const name = nameOf(item);
    return { item, name, key: sortKey(name), value: numericValue(name) };
  });
  const numeric = keyed.every(({ value }) => !Number.isNaN(value));
  keyed.sort((a, b) => (numeric ? a.value - b.value : byCodeUnit(a.key, b.key)) || byCodeUnit(a.name, b.name));
  return keyed.map(({ item }) => item);
}

/** One value and its spellings, of which the commonest is its name. */
export interface Level {
  name: string;
  codes: number[];
}

/** Gathers the texts that occur, other than gaps. `keyOf` is absent where a file declares its levels. */
export function gatherLevels(texts: readonly string[], counts: Int32Array, keyOf?: (text: string) => string): Level[] {
  const groups = new Map<string, number[]>();
  for (let code = 1; code < texts.length; code++) {
    if (counts[code] === 0 || (keyOf && isGap(texts[code]))) continue;
    const key = keyOf ? keyOf(texts[code]) : texts[code];
    const group = groups.get(key);
    if (group) group.push(code);
    else groups.set(key, [code]);
  }
  return Array.from(groups.values(), (codes) => {
    codes.sort((a, b) => counts[b] - counts[a] || texts[a].length - texts[b].length || byCodeUnit(texts[b], texts[a]));
    return { name: texts[codes[0]], codes };
  });
}

export function mergeNotes(column: string, levels: Level[], texts: readonly string[], noun: string): string[] {
  const merged = levels
    .map(({ codes }) => [...new Set(codes.map((code) => texts[code]))])
    .filter((spellings) => spellings.length > 1);
  if (merged.length === 0) return [];
  const others = merged.length > 1 ? `, and likewise for ${merged.length - 1} more` : "";
  return [`Read ${quoteList(merged[0])} in ${quote(column)} as one ${noun}${others}.`];
}

/** The position among `names` of a text, however it is spelled, or −1. */
export function levelFinder(names: readonly string[], keyOf: (text: string) => string): (text: string) => number {
  const exact = new Map(names.map((name, index) => [name, index]));
  let loose: Map<string, number> | undefined;
  return (text) => {
    if (exact.has(text)) return exact.get(text) as number;
    loose ??= new Map(names.map((name, index) => [keyOf(name), index]));
    return loose.get(keyOf(text)) ?? -1;
  };
}
