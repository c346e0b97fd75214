import { checkChoice } from "../check.ts";
import type { GradientSource, Iterate } from "../descent/iterate.ts";
import { type Family, type Response, ROW_KERNELS, type RowKernel } from "../families/family.ts";
import type { Factor, Factorise } from "../linalg/cholesky.ts";
import type { Matrix } from "../linalg/matrix.ts";
import type { Parts } from "./coded/design.ts";
import type { Design, Lookup, SparseDesign, StoredMatrix } from "./design.ts";

export const BACKEND_NAMES = ["webgpu", "wasm", "reference"] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];
export type BackendChoice = BackendName | "auto";

export function checkBackend(choice: BackendChoice | undefined): void {
  checkChoice("backend", choice, ["auto", ...BACKEND_NAMES]);
}

export function kernelOf({ kernel }: Pick<Family, "kernel">): RowKernel {
  if (!kernel || !ROW_KERNELS.includes(kernel)) throw new Error(`There is no row kernel named ${kernel}.`);
  return kernel;
}

/** What a loss needs besides the matrix. */
export interface Outcomes extends Response {
  readonly family: Family;
}

/** The loss Σ wᵢ·lossᵢ, with no penalty. Vectors run output after output: x[c·columns + j], and etas[c·rows + i]. */
export interface Problem<Kind = Design> extends Outcomes {
  readonly design: Kind;
  /** Further columns, after the design's. Only `coded/` gives a backend any, and it hides them again. */
  readonly lookups?: readonly Lookup[];
}

/** Some rows, ascending, each with a weight that is not negative. */
export interface WeightedRows {
  rows: Int32Array;
  weights: Float64Array;
}

export interface RowSample {
  rows: Int32Array;
  /** How many rows each chosen one stands for. */
  multipliers: Float64Array;
}

/** A row's chance of being drawn is a rate times its importance, which solver/sample.ts defines. */
export interface Importances {
  /** How many rows are sure to be drawn, and the importance of the others. */
  tally(rate: number): { sure: number; rest: number };
  draw(rate: number, most: number): { rows: Int32Array; chances: Float64Array };
}

/** Asks for Σₖ w[k]·a·aᵀ, with a the row rows[k], once for each w in `weights`. No weight is negative. */
export interface GramRequest {
  rows: Int32Array;
  weights: Float64Array[];
  /** Without this, the result may be that of columns which are off by a ten-thousandth of their length. */
  exact?: boolean;
  signal?: AbortSignal;
}

/** Σw·d and Σw·d² for each column, where d is a value less its column's pivot. */
export interface ColumnSums {
  first: Float64Array;
  second: Float64Array;
}

/** Column k of the design is (column kept[k] − shifts[k])·scales[k]. With `intercept`, a column of ones follows. */
export interface Transform {
  kept: Int32Array;
  shifts: Float64Array;
  scales: Float64Array;
  intercept: boolean;
}

/** A column's pivot is its value in the heaviest row, or 0 if it is sparse and not full. */
export type Measured = ColumnSums & { pivots: Float64Array };

/** What a matrix is staged with, and for. */
export interface Staging {
  weights: Float64Array;
  /**
   * Dense rows may need no float64 copy for their sums alone, or for one fit with few float64 passes. Beside blocks of
   * codes they always do, since the two are cross-tabulated for every Gram matrix.
   */
  use?: "sums" | "one-fit" | "beside-codes";
  signal?: AbortSignal;
}

/** A user's matrix where a backend reads it fastest, on its way to becoming a design. */
export interface Staged<Result = Design> {
  /** It is 1 where every row stores a value, so that the column can be centred without filling anything in. */
  readonly full: Uint8Array;
  sums(): Measured;
  /** This may overwrite the staged rows, so only `dispose` may follow it. The design lasts until then. */
  standardize(transform: Transform): Result;
  dispose(): void;
}

/**
 * The loss at a point, in float64. Each is cheap straight after any of them at the same x, and may reuse `spent`. After
 * an `estimate`, all but `gradient` are only as accurate as that is.
 */
export interface Loss {
  gradient(x: Float64Array, spent?: Float64Array): Float64Array;
  /** As `GradientSource` has it. */
  estimate?: GradientSource["estimate"];
  /** Takes these linear predictors for those at x, as if an estimate had found them. */
  assume?(x: Float64Array, etas: Float64Array): void;
  loss(x: Float64Array): number;
  /** A·x plus the offsets. */
  linearPredictors(x: Float64Array): Float64Array;
  /** What `Family.derivatives` gives for each row, unweighted. */
  curvatures(x: Float64Array, spent?: Float64Array): Float64Array;
  /** Present if the backend can sample its rows itself. It lasts until another point is asked about. */
  importances?(x: Float64Array): Importances;
}

/** Products with any number of vectors, which lie one after another. */
export interface VectorProducts {
  /** A·v and Aᵀ·v, in float64. */
  multiply(vectors: Float64Array): Float64Array;
  multiplyTransposed(vectors: Float64Array): Float64Array;
  /** Σ w·a·aᵀ·v over the rows. Float32 accuracy is enough. */
  sandwich(rows: WeightedRows, vectors: Float64Array): Promise<Float64Array>;
}

/** Products of the design with itself, which preconditioners and covariances are made of. Most leave lookups out. */
export interface Squares {
  /** ‖aᵢ‖² of each row. */
  rowSquares(): Float64Array;
  /** With a weight for each row. Sparse columns take no pivots. */
  columnSums(weights: Float64Array, pivots?: Float64Array): ColumnSums;
  /** Symmetric matrices, columns × columns. Only the lower triangle, [j·columns + k] for k ≤ j, has a meaning. */
  gram(request: GramRequest): Promise<Float64Array[]>;
  /** The lower triangle of A·W·Aᵀ for a dense A, with a weight for each column, as roughly as `gram`. */
  rowGram(weights: Float64Array, signal?: AbortSignal): Promise<Float64Array>;
  /** The lookups' share of a Gram matrix, in float64: for each request, its bins one after another. */
  binSums(rows: WeightedRows, requests: BinRequest[]): Float64Array[];
  /** As an exact `gram`, of all the rows of another matrix. */
  gramOf(matrix: SparseDesign, weights: Float64Array, signal?: AbortSignal): Promise<Float64Array>;
  factor: Factorise;
  /**
   * Present where a device factors in float32. It is as `factor`, for a rough matrix that is large enough to gain. There is
   * no result if a column would be left out.
   */
  roughFactor?(lower: Float64Array, diagonal: Float64Array): Promise<Factor | undefined>;
}

/** Asks for Σ w·m·b in a bin for each of a lookup's codes, where m is a row's multiplier. */
export interface BinRequest {
  lookup: number;
  /** The codes that have bins. The chosen rows have no others but −1. */
  first: number;
  count: number;
  /** b is the row of the design, or that of another lookup, times any `table`. By default it is m. */
  of?: "design" | number;
  table?: Float64Array;
}

/** How many numbers each of its bins has. */
export function binWidth({ of, table }: BinRequest, designColumns: number, lookups: readonly Lookup[]): number {
  if (typeof of !== "number") return of ? designColumns : 1;
  return table ? table.length / lookups[of].columns : lookups[of].columns;
}

/** What a stepsize rule runs on. */
export interface Stepping {
  /** Independent runs on loss + (λ/2)‖x‖² from one start, for one output. A GPU steps them in one pass. */
  iterates(start: Float64Array, lambda: number, count: number): Promise<Iterate[]>;
}

/** The stored rows, and other problems on them. The caller disposes of those before it disposes of this. */
export interface Storage {
  /** The dense or sparse columns. The view lasts only until the backend next allocates. */
  view(): StoredMatrix;
  /** Present if other columns are held as codes. `held` is the backend's own problem, with a lookup for each block. */
  readonly coded?: { readonly lookups: number; readonly parts: Parts; readonly held: LoadedProblem };
  /** The same loss on a copy of some columns, ascending, and on these lookups alone. */
  restrict(columns: Int32Array, lookups?: readonly Lookup[]): Promise<LoadedProblem>;
  /** A copy of some rows, ascending, with their own outcomes. It is never on a GPU, and may come from a float32 copy. */
  onRows(rows: Int32Array, outcomes: Outcomes): Promise<LoadedProblem>;
  /** Another family, or other targets, weights or offsets, on the same rows. The number of outputs stays. */
  withResponse(outcomes: Outcomes): Promise<LoadedProblem>;
  /**
   * Present where a device can take the steps of several such problems in one pass. Each step then waits for one from
   * every other, so all must be solved at the same time, and each disposed of as soon as it is done.
   */
  together?(outcomes: readonly Outcomes[]): Promise<LoadedProblem[]>;
  dispose(): void;
}

/** A problem in a backend's memory. Each returned array is the caller's to keep and change. */
export type LoadedProblem = Loss & VectorProducts & Squares & Stepping & Storage;

export interface Backend {
  readonly name: BackendName;
  stage(matrix: Matrix, staging: Staging): Promise<Staged>;
  load(problem: Problem): Promise<LoadedProblem>;
}

export interface BackendOptions {
  /** `auto` by default. A backend asked for by name is used, or the call fails. */
  backend?: BackendChoice;
  /** The caller's own device, which is left open. */
  device?: GPUDevice;
}

/** A loaded problem, with the backend that holds it. The fields change if `auto` has to leave a failing GPU. */
export interface Placement {
  readonly loaded: LoadedProblem;
  readonly backend: BackendName;
  /** Why this backend, as a phrase for the user. It names a software adapter as one. */
  readonly backendReason: string;
  readonly warnings: readonly string[];
}
