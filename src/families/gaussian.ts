import { norm, scale, weightedMean } from "../linalg/vector.ts";
import type { Family } from "./family.ts";

/** Least squares. */
export const gaussian: Family = {
  kernel: "gaussian",
  outputs: 1,
  loss: (margins, y) => (margins[0] - y) ** 2 / 2,
  derivatives(margins, y, slopes, curvatures) {
    slopes[0] = margins[0] - y;
    curvatures[0] = 1;
  },
  mean(margins, out) {
    out[0] = margins[0];
  },
  rescale({ targets, weights, offsets }, hasIntercept) {
    const left = targets.map((y, i) => y - (offsets ? offsets[i] : 0));
    const centre = hasIntercept ? weightedMean(left, weights) : 0;
    for (let i = 0; i < left.length; i++) left[i] -= centre;
    const unit = norm(left.map((value, i) => value * Math.sqrt(weights[i]))) || 1;
    return {
      targets: scale(left, 1 / unit),
      weights,
      intercept: centre,
      marginUnit: unit,
      lossUnit: unit ** 2,
    };
  },
};
