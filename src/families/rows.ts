// A family's row functions over many rows. Margins run output after output: margins[c·rows + i].
import type { Family, Response } from "./family.ts";

/** Gives one row's margins at a time, in an array that lasts until the next call. */
export function rowReader({ outputs }: Family, margins: Float64Array): (row: number) => Float64Array {
  const rows = margins.length / outputs;
  const own = new Float64Array(outputs);
  return (row) => {
    for (let c = 0; c < outputs; c++) own[c] = margins[c * rows + row];
    return own;
  };
}

/** Σ w·loss, for margins that include any offsets. A row of weight 0 counts for nothing, even if its loss overflows. */
export function totalLoss(family: Family, margins: Float64Array, { targets, weights }: Response): number {
  const marginsOf = rowReader(family, margins);
  let loss = 0;
  for (let i = 0; i < targets.length; i++)
    if (weights[i] > 0) loss += weights[i] * family.loss(marginsOf(i), targets[i]);
  return loss;
}
