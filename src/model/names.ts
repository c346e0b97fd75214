// Naming millions of positions takes longer than fitting the few that are in use, so it waits until someone looks.
import { featureCount, featureNames, nameAtPosition } from "../encode/encoding.ts";
import type { Encoding } from "../encode/saved.ts";

/** Up to this many names are a plain list, which `console.log` shows. */
const MOST_AT_ONCE = 100_000;

export class FeatureNames {
  private readonly encoding: Encoding;
  private list?: string[];

  constructor(encoding: Encoding) {
    this.encoding = encoding;
  }

  get all(): string[] {
    this.list ??= featureNames(this.encoding);
    return this.list;
  }

  of = (feature: number): string =>
    this.encoding.kind === "positions" ? nameAtPosition(this.encoding, feature) : this.all[feature];

  /** Fills in the field `features`, which keeps its place among the others. */
  attachTo<T extends { features: string[] }>(holder: T): T {
    const isLazy = featureCount(this.encoding) > MOST_AT_ONCE;
    return Object.defineProperty(holder, "features", isLazy ? { get: () => this.all } : { value: this.all });
  }
}
