/** One pass over rows, split into chunks. heap.ts writes these fields, in this order. */
@unmanaged
export class Job {
  kernel: i32;
  chunks: i32;
  /** For a Gram matrix, the chosen rows. Else a multiple of 8: rows past the real ones are empty and weigh nothing. */
  rows: i32;
  columns: i32;
  /** The distance between two outputs' vectors, or two rows of a Gram matrix: `columns`, rounded up to 8. */
  stride: i32;
  outputs: i32;
  values: usize;
  /** 0 for a dense matrix, which is row-major. */
  rowStart: usize;
  columnIndex: usize;
  /** 2 where the columns are few enough, else 4. */
  indexBytes: i32;
  /** A place in ROW_KERNELS of families/family.ts. */
  family: i32;
  /** The address of Tweedie's power. */
  power: usize;
  targets: usize;
  weights: usize;
  /** 0 if there are none. */
  offsets: usize;
  /** x for a gradient, s for a change, and the row indices for a Gram matrix. */
  input: usize;
  margins: usize;
  /** Curvatures for a gradient; drifts, then tails, for a change; the result of interleaving. */
  state: usize;
  /** Each chunk has `workspaceBytes` here: first its share of the result, then scratch. */
  workspace: usize;
  workspaceBytes: usize;
  resultBytes: usize;
  /** Rows that go through all stages together, so that the second reading of them comes from the cache. */
  blockRows: i32;
}

/** The address of element `index` of an array of T. */
export function at<T>(array: usize, index: i32): usize {
  return array + <usize>index * sizeof<T>();
}
