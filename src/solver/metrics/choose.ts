import { MAX_BLOCK_SIZE, type Shape } from "../shape.ts";
import { diagonalMetric } from "./diagonal.ts";
import { hessianMetric } from "./hessian.ts";
import type { Metric } from "./metric.ts";

/** The most numbers in all of a metric's blocks together. */
const MAX_BLOCK_VALUES = 16_000_000;

export function chooseMetric(shape: Shape, meanSquares: Float64Array): Metric {
  const { columns, outputs } = shape;
  const fits = columns <= MAX_BLOCK_SIZE && outputs * columns ** 2 <= MAX_BLOCK_VALUES;
  return fits ? hessianMetric(shape) : diagonalMetric(meanSquares);
}
