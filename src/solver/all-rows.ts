// Rows that do not fit in memory. The solver holds a weighted sample of them, and visits all of them in blocks.
import type { BackendOptions } from "../backends/backend.ts";
import { stageOnHost } from "../backends/select.ts";
import { paced } from "../descent/breathe.ts";
import type { Response } from "../families/family.ts";
import type { BlockMatrix } from "../linalg/blocks.ts";
import { scale, sum } from "../linalg/vector.ts";
import { columnMoments, type Moments, roundedAway } from "./moments.ts";
import { type Remainder, withRemainders } from "./remainders.ts";

type PlaceOptions = BackendOptions & { signal?: AbortSignal };

/** Its weights sum to its share of all rows' weight. It lasts until its visit ends. */
export interface RowBlock extends Response {
  matrix: BlockMatrix;
}

export type Spreads = Omit<Moments, "full">;

export interface AllRows<Block extends RowBlock = RowBlock> {
  rows: number;
  blocks: number;
  moments: Spreads;
  meanOffset: number;
  /** Makes one pass over all the blocks. */
  visitAll(visit: (block: Block) => Promise<void>): Promise<void>;
}

/** Merges the moments of blocks by the formula of Chan, Golub and LeVeque, which loses no digits to a large mean. */
export class MomentSums {
  private weight = 0;
  private readonly means: Float64Array;
  private readonly squares: Float64Array;
  private readonly nameOf: (column: number) => string;
  private readonly options: PlaceOptions;

  constructor(columns: number, nameOf: (column: number) => string, options: PlaceOptions) {
    this.means = new Float64Array(columns);
    this.squares = new Float64Array(columns);
    this.nameOf = nameOf;
    this.options = options;
  }

  async add({ matrix, weights }: Pick<RowBlock, "matrix" | "weights">): Promise<void> {
    const { means, squares, options } = this;
    const weight = sum(weights);
    const staged = await stageOnHost(matrix, options, {
      weights: scale(weights.slice(), 1 / weight),
      use: "sums",
      signal: options.signal,
    });
    try {
      const own = columnMoments(matrix, staged, this.nameOf);
      const share = weight / (this.weight + weight);
      for (let j = 0; j < means.length; j++) {
        const apart = own.means[j] - means[j];
        squares[j] += weight * own.deviations[j] ** 2 + this.weight * share * apart ** 2;
        means[j] += share * apart;
      }
      this.weight += weight;
    } finally {
      staged.dispose();
    }
  }

  get moments(): Spreads {
    const { means, squares, weight } = this;
    return { means, deviations: squares.map((total, j) => roundedAway(Math.sqrt(total / weight), means[j])) };
  }
}

/** The moments of all rows, for the columns as they are stored, of which some may have been replaced by remainders. */
export async function momentsOfAll(
  all: AllRows,
  remainders: readonly Remainder[],
  nameOf: (column: number) => string,
  options: PlaceOptions,
): Promise<Spreads> {
  if (remainders.length === 0) return all.moments;
  const sums = new MomentSums(all.moments.means.length, nameOf, options);
  await all.visitAll(async ({ matrix, weights }) =>
    sums.add({ matrix: await paced(withRemainders(matrix, remainders), options.signal), weights }),
  );
  return sums.moments;
}
