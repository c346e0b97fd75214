import type { CoefficientTrace, FitSummary } from "./types.ts";

const MAX_TRACES = 100;

export type PathFit = Pick<FitSummary, "features" | "featureScales" | "coefficients">;

/** The coefficients that grow largest along a path, largest first. */
export function coefficientTraces(fits: readonly PathFit[]): CoefficientTrace[] {
  const [{ features, featureScales, coefficients }] = fits;
  const peaks = coefficients.flatMap((row, output) =>
    row.flatMap((_, j) => {
      let peak = 0;
      for (const fit of fits) peak = Math.max(peak, Math.abs(fit.coefficients[output][j]) * featureScales[j]);
      return peak > 0 ? [{ output, j, peak }] : [];
    }),
  );
  return peaks
    .sort((a, b) => b.peak - a.peak)
    .slice(0, MAX_TRACES)
    .map(({ output, j }) => ({
      feature: features[j],
      output,
      values: fits.map((fit) => fit.coefficients[output][j] * featureScales[j]),
    }));
}
