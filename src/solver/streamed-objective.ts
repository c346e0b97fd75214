// The loss over rows that come in blocks. Its value, gradient and Hessian are sums over all of them, which one pass
// gives together. Questions about single rows, such as how far their linear predictors move, are answered from the
// sample.
import type { GradientSource } from "../descent/iterate.ts";
import type { ElasticNet } from "../descent/penalties/elastic-net.ts";
import { addScaled, equal, maxAbs, scale } from "../linalg/vector.ts";
import { Objective } from "./objective.ts";
import { COST, gramRowCost, passCost } from "./preconditioners/costs.ts";
import { wholeSample } from "./sample.ts";
import { separatesAll } from "./separation.ts";
import { hasWholeHessian } from "./shape.ts";
import type { Training } from "./training.ts";

/** One pass over the blocks, each placed in the sample's coordinates. Their linear predictors are in the user's units. */
export type PlacedBlocks = (visit: (block: Objective) => Promise<void>) => Promise<void>;

interface Pass {
  point: Float64Array;
  loss: number;
  gradient: Float64Array;
  isSeparated: boolean;
}

export interface Hessian {
  point: Float64Array;
  lower: Float64Array;
  isExact: boolean;
}

/** A run goes back as far as this many passes, to undo a step. */
const PASSES_KEPT = 3;
/** A Hessian in every pass saves about twenty passes, and reading a block costs several times its gradient. */
const HESSIAN_WORTH = 30;
/** Newton's steps square the error. After a move this short the pass may be the last, whose Hessian must be exact. */
const LAST_MOVE = 1e-2;
/** A Hessian is as good as exact this close to its point. */
const SAME_POINT = 1e-7;
/** The Hessian's blocks are centred, summed and read back, which are this many copies of it. */
const COPIES = 3;

export class StreamedObjective extends Objective {
  /** The latest Hessian, if the passes compute any. */
  lastHessian?: Hessian;
  private readonly sampled: Objective;
  private readonly blocks: PlacedBlocks;
  private readonly units: Training["units"];
  private readonly takesHessians: boolean;
  private readonly passes: Pass[] = [];
  private sampleSuffices?: boolean;

  /** The objective takes ownership of `sample`. */
  constructor(sample: Objective, blocks: PlacedBlocks, blockRows: number, units: Training["units"]) {
    super(...sample.parts);
    this.sampled = sample;
    this.blocks = blocks;
    this.units = units;
    const { shape } = sample;
    const grams = shape.coupling ? (shape.outputs * (shape.outputs - 1)) / 2 : shape.outputs;
    const rowCost = grams * (gramRowCost(shape) + (COPIES * COST.copy * shape.columns ** 2) / 2 / blockRows);
    this.takesHessians = hasWholeHessian(shape) && shape.rows * rowCost < HESSIAN_WORTH * passCost(shape);
  }

  override get sample(): Objective {
    return this.sampled;
  }

  /** `loss` and `gradient` cannot wait for a pass, so this must come first. */
  async passAt(u: Float64Array): Promise<Pass> {
    const known = this.passes.find(({ point }) => equal(point, u));
    if (known) return known;
    const last = this.lastHessian;
    const moved = last ? this.distance(last.point, u) : Number.POSITIVE_INFINITY;
    const wantsHessian = this.takesHessians && !(last?.isExact && this.serves(last, u));
    return this.sumUp(u, wantsHessian ? moved < LAST_MOVE || this.isQuadratic : undefined);
  }

  override gradient(u: Float64Array): Float64Array {
    return this.passed(u).gradient.slice();
  }

  override loss(u: Float64Array): number {
    return this.passed(u).loss;
  }

  override separatesAll(u: Float64Array): boolean {
    return this.passed(u).isSeparated;
  }

  override source(penalty: ElasticNet): GradientSource {
    return { gradient: async (u) => penalty.addRidge((await this.passAt(u)).gradient.slice(), u) };
  }

  override async hessian(u: Float64Array): Promise<Float64Array> {
    if (!(this.lastHessian?.isExact && this.serves(this.lastHessian, u))) await this.sumUp(u, true);
    return (this.lastHessian as Hessian).lower.slice();
  }

  override async information(u: Float64Array): Promise<Float64Array> {
    if (!this.problem.family.information) return this.hessian(u);
    const { etaUnit, lossUnit } = this.units;
    const x = scale(u.slice(), etaUnit);
    const lower = new Float64Array(u.length ** 2);
    await this.blocks(async (block) => void addScaled(lower, etaUnit ** 2 / lossUnit, await block.information(x)));
    return lower;
  }

  /** Its only use that needs all rows is to tell whether columns are collinear. */
  override async evenGram(): Promise<Float64Array> {
    if (this.knownGram) return this.knownGram;
    const gram = await this.sampled.evenGram();
    this.sampleSuffices ??= await this.isClearlyApart(gram);
    if (this.sampleSuffices) return gram;
    const total = new Float64Array(gram.length);
    await this.blocks(async (block) => void addScaled(total, 1, await block.evenGram()));
    this.knownGram = total;
    return total;
  }

  override async evenProduct(z: Float64Array): Promise<{ image: Float64Array; squares: number }> {
    const total = { image: new Float64Array(z.length), squares: 0 };
    await this.blocks(async (block) => {
      const { image, squares } = await block.evenProduct(z);
      addScaled(total.image, 1, image);
      total.squares += squares;
    });
    return total;
  }

  override restrict(): never {
    throw new Error("Streamed rows have no subproblems.");
  }

  /** Curvature follows the linear predictors, which move furthest in the extreme rows that the sample has. */
  private distance(a: Float64Array, b: Float64Array): number {
    const move = addScaled(a.slice(), -1, b);
    return Math.max(maxAbs(move), maxAbs(this.products(move)));
  }

  private serves({ point }: Hessian, u: Float64Array): boolean {
    return this.isQuadratic || this.distance(point, u) < SAME_POINT;
  }

  private passed(u: Float64Array): Pass {
    const pass = this.passes.find(({ point }) => equal(point, u));
    if (!pass) throw new Error("There has been no pass over the rows at this point.");
    return pass;
  }

  /** Makes one pass. It computes a Hessian too, unless `isExact` is undefined. */
  private async sumUp(u: Float64Array, isExact?: boolean): Promise<Pass> {
    const { etaUnit, lossUnit } = this.units;
    const x = scale(u.slice(), etaUnit);
    const pass = { point: u.slice(), loss: 0, gradient: new Float64Array(u.length), isSeparated: true };
    const lower = new Float64Array(isExact === undefined ? 0 : u.length ** 2);
    await this.blocks(async (block) => {
      addScaled(pass.gradient, etaUnit / lossUnit, block.gradient(x));
      pass.loss += block.loss(x) / lossUnit;
      pass.isSeparated &&= separatesAll(block, x);
      if (isExact === undefined || !Number.isFinite(pass.loss)) return;
      addScaled(lower, etaUnit ** 2 / lossUnit, await block.curvature(x).whole(wholeSample(block.shape.rows), isExact));
    });
    if (isExact !== undefined && Number.isFinite(pass.loss)) this.lastHessian = { point: pass.point, lower, isExact };
    this.passes.unshift(pass);
    this.passes.splice(PASSES_KEPT);
    return pass;
  }
}
