import { dot, norm, scale } from "../linalg/vector.ts";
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
    // Measuring from one of the values keeps the mean of a constant target exact.
    const pivot = hasIntercept ? left[0] : 0;
    for (let i = 0; i < left.length; i++) left[i] -= pivot;
    const centre = hasIntercept ? dot(weights, left) : 0;
    for (let i = 0; i < left.length; i++) left[i] -= centre;
    const unit = norm(left.map((value, i) => value * Math.sqrt(weights[i]))) || 1;
    return {
      targets: scale(left, 1 / unit),
      weights,
      intercept: pivot + centre,
      marginUnit: unit,
      lossUnit: unit ** 2,
    };
  },
};
