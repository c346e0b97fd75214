import { asGiven, CLEAR_LEAD, type Family } from "./family.ts";

function likeliest(margins: Float64Array): number {
  let best = 0;
  for (let c = 1; c < margins.length; c++) if (margins[c] > margins[best]) best = c;
  return best;
}

/** No exponent is positive, so nothing overflows. */
function probabilities(margins: Float64Array, out: Float64Array): void {
  const top = margins[likeliest(margins)];
  let total = 0;
  for (let c = 0; c < margins.length; c++) {
    out[c] = Math.exp(margins[c] - top);
    total += out[c];
  }
  for (let c = 0; c < margins.length; c++) out[c] /= total;
}

/** Three or more classes, with a margin for each. The target is the class's index. */
export function softmax(classes: number): Family {
  return {
    kernel: "softmax",
    outputs: classes,
    loss(margins, y) {
      const best = likeliest(margins);
      let rest = 0;
      for (let c = 0; c < classes; c++) if (c !== best) rest += Math.exp(margins[c] - margins[best]);
      return margins[best] - margins[y] + Math.log1p(rest);
    },
    derivatives(margins, y, slopes, curvatures) {
      probabilities(margins, curvatures);
      slopes.set(curvatures);
      slopes[y] -= 1;
    },
    mean: probabilities,
    rescale: asGiven,
    start({ targets, weights }) {
      const shares = new Float64Array(classes);
      for (let i = 0; i < targets.length; i++) shares[targets[i]] += weights[i];
      return Array.from(shares, (share) => Math.log(share / shares[0]));
    },
    isSeparated: (margins, y) => margins.every((margin, c) => c === y || margins[y] - margin > CLEAR_LEAD),
  };
}
