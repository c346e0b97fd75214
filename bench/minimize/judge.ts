// One judge for every solver. It sees each point at which a gradient is asked for, and shares no code with src/.
import type { TestFunction } from "./functions.ts";

/** The relative gradients at which solvers are compared. A search on values of f often cannot get below the first. */
export const ACCURACIES = [1e-7, 1e-6, 1e-5, 1e-4];
const MAX_GRADIENTS = 20_000;

export class Judge {
  /** The least relative gradient after each evaluation. */
  private readonly record: number[] = [];
  private readonly f: TestFunction;
  private readonly first: number;

  constructor(f: TestFunction) {
    this.f = f;
    const { lower = Number.NEGATIVE_INFINITY, upper = Number.POSITIVE_INFINITY } = f;
    const start = f.start.map((value) => Math.min(Math.max(value, lower), upper));
    this.first = this.measure(start).size;
  }

  evaluate(x: Float64Array | number[]): { value: number; g: number[] } {
    const { value, g, size } = this.measure(x);
    const least = this.record.at(-1) ?? Number.POSITIVE_INFINITY;
    const counts = !Number.isNaN(size) && value < (this.f.below ?? Number.POSITIVE_INFINITY);
    this.record.push(counts ? Math.min(least, size / this.first) : least);
    return { value, g };
  }

  relativeGradient(x: Float64Array | number[]): number {
    return this.measure(x).size / this.first;
  }

  /** How many gradients it took to get there, if the solver did. */
  gradientsTo(accuracy: number): number | undefined {
    return this.record.findIndex((least) => least <= accuracy) + 1 || undefined;
  }

  hasSeenEnough(): boolean {
    return this.record.length >= MAX_GRADIENTS || (this.record.at(-1) ?? 1) <= ACCURACIES[0];
  }

  /** The size leaves out the entries that press against a bound. */
  private measure(x: Float64Array | number[]): { value: number; g: number[]; size: number } {
    const { evaluate, lower, upper } = this.f;
    const g = new Array<number>(x.length).fill(0);
    const value = evaluate(x, g);
    const free = g.filter((slope, j) => !(slope > 0 ? x[j] === lower : x[j] === upper));
    return { value, g, size: Math.hypot(...free) };
  }
}
