import { checkChoice } from "../check.ts";
import type { GradientSource, Iterate } from "../descent/iterate.ts";
import type { Family, Response } from "../families/family.ts";
import type { DenseMatrix, SparseMatrix } from "../linalg/matrix.ts";

export const BACKEND_NAMES = ["webgpu", "wasm", "reference"] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];
export type BackendChoice = BackendName | "auto";

export function checkBackend(choice: BackendChoice | undefined): void {
  checkChoice("backend", choice, ["auto", ...BACKEND_NAMES]);
}

export type SparseArrays = Pick<SparseMatrix, "rowStart" | "columnIndex" | "values">;

/** Sparse rows that write themselves into a backend's own memory, which saves a copy. */
export interface SparseDesign {
  readonly kind: "sparse";
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
  write(out: Omit<SparseArrays, "columnIndex"> & { columnIndex: Int32Array | Uint16Array }): void;
}

/** The matrix A. Its columns are already scaled, and an intercept is a column of ones like any other. */
export type Design = DenseMatrix | SparseDesign;

/**
 * The loss Σ wᵢ·lossᵢ, with no penalty. Vectors run output after output: x[c·columns + j], and margins[c·rows + i].
 */
export interface Problem extends Response {
  readonly design: Design;
  readonly family: Family;
}

/** Asks for Σₖ w[k]·a·aᵀ, with a the row rows[k], once for each w in `weights`. Weights may be negative. */
export interface GramRequest {
  rows: Int32Array;
  weights: Float64Array[];
  /** Without this, float32 accuracy will do. */
  exact?: boolean;
}

/** A problem in a backend's memory. Each returned array is the caller's to keep and change. */
export interface LoadedProblem {
  /** The gradient, in float64. It may reuse `spent`. */
  gradient(x: Float64Array, spent?: Float64Array): Float64Array;
  /** This and the next two are float64, and cheap straight after any of them or `gradient` at the same x. */
  loss(x: Float64Array): number;
  /** A·x plus the offsets. */
  margins(x: Float64Array): Float64Array;
  /** What `Family.derivatives` gives for each row, unweighted. It may reuse `spent`. */
  curvatures(x: Float64Array, spent?: Float64Array): Float64Array;
  /** ‖aᵢ‖² of each row. */
  rowSquares(): Float64Array;
  /** Symmetric matrices, columns × columns. Only the lower triangle, [j·columns + k] for k ≤ j, has a meaning. */
  gram(request: GramRequest): Promise<Float64Array[]>;
  /** The gradients for a run that needs whole vectors on the host. One such run goes on at a time. */
  source(): Promise<GradientSource>;
  /** Independent runs on loss + (λ/2)‖x‖² from one start, for one output. A GPU steps them in one pass. */
  iterates(start: Float64Array, lambda: number, count: number): Promise<Iterate[]>;
  dispose(): void;
}

export interface Backend {
  readonly name: BackendName;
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

export function sparseArrays(design: SparseDesign): SparseArrays {
  const arrays = {
    rowStart: new Int32Array(design.rows + 1),
    columnIndex: new Int32Array(design.entries),
    values: new Float64Array(design.entries),
  };
  design.write(arrays);
  return arrays;
}
