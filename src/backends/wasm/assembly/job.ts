// Work that is split into chunks. scripts/embed-kernels.ts lists these names for ../jobs.ts. Each field has 32 bits.

export enum Kernel {
  Gradient,
  Estimate,
  Change,
  Curvatures,
  Loss,
  Multiply,
  MultiplyTransposed,
  Sandwich,
  RowSquares,
  ColumnSums,
  Measure,
  Standardize,
  StandardizeSingles,
  Tally,
  Draw,
  Gather,
  SparseGram,
  CountSelected,
  CopySelected,
  BinSums,
  AddShares,
  TouchPages,
  // From here on, the job is a SquareJob.
  PackRows,
  PackSingles,
  PackColumns,
  AddProducts,
  FactorBlock,
  SolveRows,
  SolveLower,
  SolveUpper,
}

/** One pass over the rows of a matrix. */
@unmanaged
export class Job {
  kernel: i32;
  chunks: i32;
  /**
   * The number of chosen rows, or else of all rows rounded up to a multiple of 8. Rows past the real ones are empty and
   * weigh nothing.
   */
  rows: i32;
  /** 0, or the indices of the rows. Their weights are then in the same order. */
  chosen: usize;
  columns: i32;
  /** The distance between two vectors, or two rows of a Gram matrix: `columns`, rounded up to 8. */
  stride: i32;
  /** How many vectors, or sets of weights. */
  outputs: i32;
  values: usize;
  /** It is 0 for a dense matrix, which is row-major. */
  rowStart: usize;
  columnIndex: usize;
  /** It is 2 where the columns are few enough, and else 4. */
  indexBytes: i32;
  /** 0, or a float32 copy of a dense matrix, with `singlesWidth` bytes from one row to the next. */
  singles: usize;
  singlesWidth: usize;
  /** 0, or the number of rows after which narrowed ones are written over the first again. */
  singlesRows: i32;
  /**
   * The rows from `firstRow` up to `endRow`, as the caller has them: `rawColumns` numbers of `rawBytes` each. If there
   * are no `values`, a pass standardises each block as it comes to it. Staged rows have no `raw`, and lie in `values`.
   */
  raw: usize;
  rawColumns: i32;
  rawBytes: i32;
  firstRow: i32;
  endRow: i32;
  /** Column k is (raw column places[k] − shifts[k])·scales[k], for k < `kept`. Any column after those is 1. */
  shifts: usize;
  scales: usize;
  places: usize;
  kept: i32;
  /** How many of the first columns keep their places. */
  unmoved: i32;
  /** The address of `lookupCount` records, as lookups.ts has them. `stride` then has room for their columns too. */
  lookups: usize;
  lookupCount: i32;
  /** A `Family` of families/index.ts. */
  family: i32;
  /** The address of the family's parameter. */
  parameter: usize;
  targets: usize;
  weights: usize;
  /** The address of the offsets, or 0 if there are none. */
  offsets: usize;
  /** What the kernel applies to each row: x, s, the pivots of sums, or a selection. */
  input: usize;
  /** A number for each row and output. */
  etas: usize;
  /** Curvatures for a gradient; drifts, then tails, for a change; else the result for each row. */
  state: usize;
  /** 0, or each row's weighted slopes at the last point, from which an estimate takes their changes. */
  residuals: usize;
  /** Each chunk has `workspaceBytes` here: its share of the result, then scratch, then any standardised block. */
  workspace: usize;
  workspaceBytes: usize;
  resultBytes: usize;
  scratchBytes: usize;
  chunkRows: i32;
  /** Rows that go through all stages together, so that the second reading of them comes from the cache. */
  blockRows: i32;
}

/** Work on the lower triangle of a square matrix: adding products of packed panels to it, or factoring it. */
@unmanaged
export class SquareJob {
  kernel: i32;
  chunks: i32;
  square: usize;
  /** The distance between its rows. */
  stride: i32;
  /** Its rows, or those of `values` that are solved for. */
  size: i32;
  /** How many of them a chunk takes. */
  strip: i32;
  /** The strips that earlier jobs took. Long work is cut into several jobs. */
  stripsDone: i32;
  /** A row-major matrix, or one vector. */
  values: usize;
  valuesStride: i32;
  /** The indices of the rows to pack. */
  chosen: usize;
  /** A weight for each term. In a factorisation, this holds the least pivot of each row. */
  weights: usize;
  /** How many terms each sum has. */
  depth: i32;
  /** Each block of terms has `blockBytes` here: a unit for each row of the square, then the panels. */
  panels: usize;
  blockBytes: usize;
  /** The 32-byte steps that a panel has room for. */
  steps: i32;
  /** Whether panels hold float64, or 16-bit integers. */
  exact: i32;
  subtracts: i32;
}

/** The address of element `index` of an array of T. */
export function at<T>(array: usize, index: i32): usize {
  return array + <usize>index * sizeof<T>();
}

export function laneSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Two float64 numbers that lie apart. */
export function loadPair(first: usize, second: usize): v128 {
  return v128.load_lane<f64>(second, v128.load_zero<f64>(first), 1);
}

/** Two neighbouring numbers of type T, in float64. */
export function widePair<T>(address: usize): v128 {
  return sizeof<T>() == 8 ? v128.load(address) : f64x2.promote_low_f32x4(v128.load_zero<f64>(address));
}
