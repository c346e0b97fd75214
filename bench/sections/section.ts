import type { Limits } from "../measure.ts";
import type { Problem } from "../problem.ts";
import type { Report } from "../report.ts";

export interface Section {
  summary: string;
  /** Unless the user names others. */
  problems: string[];
  run(problems: string[], limits: Limits, report: Report): Promise<void>;
}

export function describeFit({ rows, columns, classes, standardize, family, lasso }: Problem): string {
  const objective = standardize ? "standardised, with scaling on every clock" : "unscaled";
  const target = family === "poisson" ? "counts" : `${classes} classes`;
  return `${rows} × ${columns}, ${target}, ${lasso ? `lasso at ${lasso}·λmax` : "ridge at C = 1"}, ${objective}`;
}
