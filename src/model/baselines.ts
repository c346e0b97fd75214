import { featureCount } from "../encode/encoding.ts";
import { newLevelFinder } from "../encode/levels.ts";
import type { Encoding } from "../encode/saved.ts";
import { AdgdError } from "../errors.ts";
import { nameFinder } from "../io/table.ts";
import { flag, quote, quoteList } from "../wording.ts";
import type { PathOptions } from "./types.ts";

/** The features of the levels that the user has chosen as baselines. */
export function baselineFeatures(encoding: Encoding, baselines: PathOptions["baselines"] = {}): Set<number> {
  const columns = encoding.kind === "columns" ? encoding.columns : [];
  const features = Object.entries(baselines).map(([name, level]) => {
    const column = nameFinder(columns)(name);
    if (column?.kind !== "text") {
      const categories = columns.filter(({ kind }) => kind === "text").map((one) => one.name);
      const others = categories.length > 0 ? `The fit has ${quoteList(categories)}.` : "The fit has none.";
      const advice = column ? `Give ${flag("--type", `${column.name}=category`)} too.` : others;
      throw new AdgdError(`There is no column of categories ${quote(name)} to give a baseline. ${advice}`);
    }
    const index = newLevelFinder(column.levels)(String(level));
    if (index < 0) {
      const problem = `The column ${quote(column.name)} has no level ${quote(String(level))} to be its baseline`;
      throw new AdgdError(`${problem}. In the rows that are fitted, it has ${quoteList(column.levels)}.`);
    }
    return index + featureCount({ kind: "columns", header: [], columns: columns.slice(0, columns.indexOf(column)) });
  });
  return new Set(features);
}
