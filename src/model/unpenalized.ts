import type { Dataset } from "../encode/dataset.ts";
import { featureCount, featureNames } from "../encode/encoding.ts";
import type { Encoding } from "../encode/saved.ts";
import { AdgdError } from "../errors.ts";
import { nameFinder } from "../io/table.ts";
import { quote, quoteList } from "../wording.ts";

/** The features of the named columns. A number is a position among a matrix's columns. */
export function unpenalizedFeatures(
  { inputs }: Dataset,
  encoding: Encoding,
  asked: readonly (string | number)[] = [],
): Set<number> {
  const features = new Set<number>();
  if (asked.length === 0) return features;
  const names = inputs.kind === "variables" ? inputs.variables.map(({ name }) => name) : featureNames(encoding);
  const columns = names.map((name, position) => ({ name, position }));
  const find = nameFinder(columns);
  const chosen = asked.map((name) => {
    const column = typeof name === "string" ? find(name) : inputs.kind === "matrix" && columns[name];
    if (column) return column;
    const problem = `There is no column ${quote(String(name))} to leave unpenalized`;
    throw new AdgdError(`${problem}. The fit learns from ${quoteList(names)}.`);
  });
  if (encoding.kind === "positions") return new Set(chosen.map(({ position }) => position));

  const chosenNames = new Set(chosen.map(({ name }) => name));
  let first = 0;
  for (const column of encoding.columns) {
    const end = first + featureCount({ ...encoding, columns: [column] });
    if (chosenNames.has(column.name)) for (let j = first; j < end; j++) features.add(j);
    first = end;
  }
  return features;
}
