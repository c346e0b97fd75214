// One row's loss as a function of its margins. One margin means logistic loss; more mean softmax.

export function sigmoid(z: number): number {
  const e = Math.exp(-Math.abs(z));
  return (z >= 0 ? 1 : e) / (1 + e);
}

/** Writes a probability for each margin. */
export function rowProbabilities(margins: Float64Array, out: Float64Array): void {
  if (margins.length === 1) {
    out[0] = sigmoid(margins[0]);
    return;
  }
  const normaliser = logSumExp(margins);
  for (let c = 0; c < margins.length; c++) out[c] = Math.exp(margins[c] - normaliser);
}

/** −log of the probability of `label`. */
export function rowLoss(margins: Float64Array, label: number): number {
  if (margins.length > 1) return logSumExp(margins) - margins[label];
  const against = label === 1 ? -margins[0] : margins[0];
  return Math.max(against, 0) + Math.log1p(Math.exp(-Math.abs(against)));
}

function logSumExp(margins: Float64Array): number {
  let largest = Number.NEGATIVE_INFINITY;
  for (const z of margins) largest = Math.max(largest, z);
  let sum = 0;
  for (const z of margins) sum += Math.exp(z - largest);
  return largest + Math.log(sum);
}
