import type { Dataset } from "../encode/dataset.ts";
import { AdgdError } from "../errors.ts";
import { seededUniform } from "../random.ts";

/** Each row's fold. Every class is shuffled and dealt out in turn, so the folds' sizes and classes are balanced. */
export function stratifiedFolds(
  { labels, classes }: Pick<Dataset, "labels" | "classes">,
  folds: number,
  seed: number,
): Int32Array {
  const members = classes.map((): number[] => []);
  labels.forEach((label, row) => {
    members[label].push(row);
  });
  const uniform = seededUniform(seed);
  const assignment = new Int32Array(labels.length);
  let dealt = 0;
  members.forEach((rows, label) => {
    if (rows.length < folds) {
      throw new AdgdError(
        `The class ${classes[label]} has ${rows.length} ${rows.length === 1 ? "row" : "rows"}, fewer than the ${folds} folds. ` +
          "Use fewer folds, or more rows of that class.",
      );
    }
    for (let left = rows.length; left > 0; left--) {
      const drawn = Math.floor(uniform() * left);
      assignment[rows[drawn]] = dealt++ % folds;
      rows[drawn] = rows[left - 1];
    }
  });
  return assignment;
}

export function splitFold(assignment: Int32Array, fold: number): { train: Int32Array; test: Int32Array } {
  const rows = Int32Array.from(assignment.keys());
  return { train: rows.filter((i) => assignment[i] !== fold), test: rows.filter((i) => assignment[i] === fold) };
}
