// What a careful analyst would look at before trusting a fit. None of it changes the fit.
import type { Remarks } from "../../wording.ts";
import type { Fitting } from "../fitting.ts";
import { codes } from "./codes.ts";
import { type CheckedColumn, columnsOf } from "./columns.ts";
import { leakage } from "./leakage.ts";
import { outliers, type Spread } from "./outliers.ts";

/** The fits of a path share their rows, and so their remarks. */
const known = new WeakMap<Fitting, Remarks>();

export function checkColumns(fitting: Fitting): Remarks {
  if (!known.has(fitting)) known.set(fitting, remarksOn(fitting));
  return known.get(fitting) as Remarks;
}

function remarksOn({ dataset, encoding, names, solver }: Fitting): Remarks {
  const columns = columnsOf(dataset.inputs, encoding);
  const { means, deviations } = solver.training.moments;
  const featureOf = new Map(encoding.kind === "columns" ? names.all.map((name, j) => [name, j]) : []);
  const spreadOf = ({ name, index }: CheckedColumn): Spread => {
    const j = featureOf.get(name) ?? index;
    return { mean: means[j], deviation: deviations[j] };
  };
  return {
    notes: codes(dataset, columns),
    warnings: [...leakage(dataset, columns), ...outliers(dataset.rows, columns, spreadOf)],
  };
}
