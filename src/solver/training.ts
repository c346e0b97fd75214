import type { BackendOptions, Placement, Staged } from "../backends/backend.ts";
import { type StagedMatrix, stageMatrix } from "../backends/select.ts";
import { paced, pause } from "../descent/breathe.ts";
import { ElasticNet } from "../descent/penalties/elastic-net.ts";
import { refusal } from "../errors.ts";
import type { Family, Rescaled, Response } from "../families/family.ts";
import type { BlockMatrix } from "../linalg/blocks.ts";
import { counted, grouped } from "../wording.ts";
import { type AllRows, momentsOfAll } from "./all-rows.ts";
import { bulksOf } from "./bulks.ts";
import { Centring } from "./centring.ts";
import { Coordinates } from "./coordinates.ts";
import { startInDomain } from "./domain.ts";
import { columnMoments, type Moments } from "./moments.ts";
import { Objective } from "./objective.ts";
import { type Remainder, withRemainders } from "./remainders.ts";
import { shapeOf } from "./shape.ts";

/** Rows in the user's units. Their weights are positive. */
export interface TrainingData extends Response {
  matrix: BlockMatrix;
  family: Family;
  intercept: boolean;
  standardize: boolean;
  /** The features that the penalty leaves alone. */
  unpenalized?: ReadonlySet<number>;
  /** The features whose penalty is in their own units, even with `standardize`. */
  unscaled?: ReadonlySet<number>;
  /** What an error calls a feature. */
  nameOf(feature: number): string;
  /** The features that get a coefficient, ascending. */
  keep(moments: Moments): Int32Array;
  /** Present if these rows are only a sample. `overAllRows` must then follow their placing. */
  allRows?: AllRows;
}

export interface Coefficients {
  coefficients: number[][];
  intercept: number[];
}

/** Training data on a backend, with the map between the user's units and the variables u of its objective. */
export interface Training {
  data: TrainingData;
  moments: Moments;
  kept: Int32Array;
  placement: Placement;
  objective: Objective;
  units: Pick<Rescaled, "intercept" | "etaUnit" | "lossUnit">;
  coordinates: Coordinates;
  /** For each column of the design: the penalty acts on u times this. */
  penaltyUnits: Float64Array;
  /** Whether, with an intercept, every column has a mean of 0 under the rows' weights. */
  isCentred: boolean;
  /** Where a fit starts, if the loss is infinite at u = 0. */
  start?: Float64Array;
  dispose(): void;
}

/** The columns of a second placing, where the first found some to be collinear. Remainders are only for λ = 0. */
export interface Columns extends Pick<Training, "moments" | "kept"> {
  remainders: readonly Remainder[];
  /** A block of streamed rows is given the coordinates of the sample. */
  coordinates?: Coordinates;
}

export interface PlaceOptions extends BackendOptions {
  /** Whether the rows serve for one fit under ridge, which needs only a few passes in float64. */
  isOneFit?: boolean;
  signal?: AbortSignal;
}

/** Whether the penalty acts on the feature's coefficient times its standard deviation. */
export const isStandardized = ({ standardize, unscaled }: TrainingData, feature: number): boolean =>
  standardize && !unscaled?.has(feature);

/** A model lists every coefficient, in use or not. This many take 800 MB. */
const MAX_COEFFICIENTS = 100_000_000;

export async function placeTraining(data: TrainingData, options: PlaceOptions, chosen?: Columns): Promise<Training> {
  const [{ columns }, { outputs }] = [data.matrix, data.family];
  if (outputs * columns > MAX_COEFFICIENTS) {
    throw refusal(
      "limit-exceeded",
      `There are ${counted(columns, "feature")} for each of ${outputs} classes. The limit on classes × features is ` +
        `${grouped(MAX_COEFFICIENTS)}. Number the features that are in use from 1, or merge rare classes.`,
    );
  }
  const matrix = await paced(withRemainders(data.matrix, chosen?.remainders ?? []), options.signal);
  const { signal, isOneFit } = options;
  const use = isOneFit && data.family.kernel && !data.allRows ? "one-fit" : undefined;
  const staged = await stageMatrix(matrix, outputs, options, { weights: data.weights, use, signal });
  try {
    return await placeStaged(data, matrix, staged, options, chosen);
  } catch (error) {
    staged.dispose();
    throw error;
  }
}

async function chooseCoordinates(
  data: TrainingData,
  matrix: BlockMatrix,
  staged: Staged<unknown>,
  options: PlaceOptions,
  chosen?: Columns,
): Promise<Pick<Training, "moments" | "kept" | "coordinates" | "isCentred">> {
  const { intercept, nameOf, allRows } = data;
  if (chosen?.coordinates) return { ...chosen, coordinates: chosen.coordinates, isCentred: false };
  const own = chosen?.remainders.length === 0 ? chosen.moments : columnMoments(matrix, staged, nameOf);
  const measured = allRows
    ? { ...own, ...(await momentsOfAll(allRows, chosen?.remainders ?? [], nameOf, options)) }
    : own;
  const { moments, kept, remainders } = chosen ?? { moments: measured, kept: data.keep(measured) };
  const bulks = bulksOf(matrix, measured.deviations);
  const coordinates = new Coordinates(measured, { kept, intercept, bulks, remainders });
  return { moments, kept, coordinates, isCentred: bulks.size === 0 && !allRows };
}

async function placeStaged(
  data: TrainingData,
  matrix: BlockMatrix,
  staged: StagedMatrix,
  options: PlaceOptions,
  chosen?: Columns,
): Promise<Training> {
  const { family, intercept } = data;
  const { moments, kept, coordinates, isCentred } = await chooseCoordinates(data, matrix, staged, options, chosen);
  const transform = coordinates.transform(staged.full);
  await pause(options.signal);
  const design = staged.standardize(transform);
  await pause(options.signal);
  const units = family.rescale(data, intercept);
  const problem = {
    family: units.family ?? family,
    targets: units.targets,
    weights: units.weights,
    offsets: units.offsets,
  };

  const penaltyUnits = new Float64Array(design.columns);
  for (let k = 0; k < kept.length; k++) {
    if (data.unpenalized?.size && data.unpenalized.has(kept[k])) continue;
    penaltyUnits[k] = (isStandardized(data, kept[k]) ? moments.deviations[kept[k]] : 1) * transform.scales[k];
  }

  const placement = await staged.place({ ...problem, design });
  const objective = new Objective(
    problem,
    {
      ...shapeOf(placement.loaded, design.columns, family),
      onDevice: placement.backend === "webgpu" && design.kind !== "coded",
    },
    placement.loaded,
    new Centring(intercept && design.kind !== "dense" ? transform.means : undefined),
    options.signal,
  );
  // No fit starts from a block of streamed rows.
  const start = await (chosen?.coordinates ? undefined : startInDomain(objective))?.catch((error) => {
    objective.dispose();
    throw error;
  });
  const dispose = (): void => {
    objective.dispose();
    staged.dispose();
  };
  return {
    data,
    moments,
    kept,
    placement,
    objective,
    units,
    coordinates,
    penaltyUnits,
    isCentred,
    start,
    dispose,
  };
}

/** The same stored rows and weights under another family. It must be disposed of before `training` is. */
export async function withFamily(training: Training, family: Family): Promise<Training> {
  const data = { ...training.data, family };
  const units = family.rescale(data, data.intercept);
  const { targets, offsets } = units;
  const objective = await training.objective.respond({ family: units.family ?? family, targets, offsets });
  return { ...training, data, objective, units, dispose: () => objective.dispose() };
}

/** A weight that holds its coefficient at 0, and whose products with a stepsize stay finite. */
const HEAVIEST_PENALTY = 1e300;

/** The user's penalty, on u. */
export function penaltyAt({ objective, units, penaltyUnits }: Training, lambda: number, l1Ratio: number): ElasticNet {
  const { columns, outputs } = objective.shape;
  const weigh = (strength: number, power: 1 | 2): Float64Array => {
    const weights = new Float64Array(outputs * columns);
    if (strength === 0) return weights;
    const factor = Math.min(strength * (units.etaUnit ** power / units.lossUnit), Number.MAX_VALUE);
    for (let j = 0; j < columns; j++) {
      weights[j] = Math.min(factor * penaltyUnits[j] * (power === 2 ? penaltyUnits[j] : 1), HEAVIEST_PENALTY);
    }
    for (let c = 1; c < outputs; c++) weights.copyWithin(c * columns, 0, columns);
    return weights;
  };
  return new ElasticNet(
    weigh(lambda * (1 - l1Ratio), 2),
    lambda * l1Ratio > 0 ? weigh(lambda * l1Ratio, 1) : undefined,
  );
}

/** u in the units of the user's columns and target. Softmax intercepts are made to sum to 0. */
export function userCoefficients(training: Training, u: Float64Array): Coefficients {
  const { data, coordinates, units } = training;
  const { columns, outputs } = training.objective.shape;
  const coefficients: number[][] = [];
  const intercepts: number[] = [];
  for (let start = 0, c = 0; c < outputs; c++, start += columns) {
    const row = new Array<number>(data.matrix.columns).fill(0);
    const intercept = coordinates.coefficients(u.subarray(start, start + columns), row, units.etaUnit);
    coefficients.push(row);
    intercepts.push(data.intercept ? units.intercept + intercept : 0);
  }
  const shift = data.family.coupling === "softmax" ? intercepts.reduce((sum, value) => sum + value) / outputs : 0;
  return { coefficients, intercept: intercepts.map((value) => value - shift) };
}

/** The rows' linear predictors at u, in the user's units and with the user's offsets. For one output. */
export function userLinearPredictors({ data, objective, units }: Training, u: Float64Array): Float64Array {
  const etas = objective.linearPredictors(u);
  const [own, given] = [objective.problem.offsets, data.offsets];
  for (let i = 0; i < etas.length; i++)
    etas[i] = units.intercept + units.etaUnit * (own ? etas[i] - own[i] : etas[i]) + (given ? given[i] : 0);
  return etas;
}
