import { type Problem, project } from "../problem.ts";
import { STILL } from "./watch.ts";

/** A slope under this share of its peak, while its entry still takes strides, may be a tail with no end. */
const FAINT = 1e-10;

/** Tells a minimum from a slope that has only faded below rounding, as 1/(1 + e⁻ˣ) − 1 does at x = 37. */
export class Fading {
  private readonly x: Float64Array;
  private readonly g: Float64Array;
  private readonly peak: Float64Array;
  /** For each entry whose faint slope turned to exactly 0, the stride that did it. */
  private readonly strides = new Map<number, number>();

  constructor(length: number) {
    this.x = new Float64Array(length);
    this.g = new Float64Array(length);
    this.peak = new Float64Array(length);
  }

  record(x: Float64Array, g: Float64Array): void {
    const { peak } = this;
    for (let j = 0; j < x.length; j++) {
      const slopeBefore = Math.abs(this.g[j]);
      if (slopeBefore > peak[j]) peak[j] = slopeBefore;
      if (g[j] !== 0 || slopeBefore === 0) continue;
      const stride = x[j] - this.x[j];
      if (slopeBefore <= FAINT * peak[j] && Math.abs(stride) > STILL * Math.max(1, Math.abs(x[j]))) {
        this.strides.set(j, stride);
      }
    }
    this.x.set(x);
    this.g.set(g);
  }

  /** Past a true minimum the slope comes back. */
  async hasFaded(problem: Problem): Promise<boolean> {
    const { x, g, strides } = this;
    if (strides.size === 0) return false;
    const onward = project(
      problem,
      x.map((value, j) => value + (strides.get(j) ?? 0)),
    );
    const there = await problem.source.gradient(onward);
    return [...strides.keys()].some((j) => onward[j] !== x[j] && g[j] === 0 && there[j] === 0);
  }
}
