import { type Dataset, datasetFromArrays } from "../../src/encode/dataset.ts";
import { syntheticMatrix } from "../../src/io/synthetic.ts";

/** The share of itself that a twin column keeps. The rest is its neighbour. */
const TWIN_SHARE = 0.2;

export interface Shape {
  rows: number;
  columns: number;
  /** Make every second column nearly a copy of the one before. Real tables, the paper's among them, have such pairs. */
  twins?: boolean;
}

/** Without twins, it is the data that the command makes from `synthetic:ROWSxCOLUMNS`. */
export function sampleDataset({ rows, columns, twins }: Shape): Dataset {
  const { values, labels } = syntheticMatrix(rows, columns);
  for (let i = 0; twins && i < values.length; i++) {
    if ((i % columns) % 2 === 1) values[i] = TWIN_SHARE * values[i] + (1 - TWIN_SHARE) * values[i - 1];
  }
  return datasetFromArrays({ rows, columns, values }, labels);
}
