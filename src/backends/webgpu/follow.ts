// A fit's steps. The device gives the change of gradient for each move, and keeps the linear predictors up to date, so
// that the host needs a pass of its own only to confirm the result.
import { addScaled, equal, maxAbs, scale } from "../../linalg/vector.ts";
import type { Importances, Loss } from "../backend.ts";
import { Gathering } from "./gathering.ts";
import { type Resident, SAFE_MAGNITUDE, unitOf } from "./pass.ts";
import { RoundTrip } from "./round-trip.ts";
import { quadsOf, type Workspace } from "./workspace.ts";

/** Up to this many numbers of linear predictors come back with a step. Past that, the host finds those that it needs. */
const MOST_RETURNED = 2 ** 24;

interface Move {
  slot: number;
  /** The move is `unit` times these numbers. */
  stored: Float64Array;
  unit: number;
  /** The linear predictors that it starts from, unless those are where the slot's last move ended. */
  anchors?: Float64Array;
}

interface Moved {
  change: Float64Array;
  /** Adds what all moves since the anchors have added to them. */
  addDrifts?(anchors: Float64Array): Float64Array;
}

/** One pass for the moves of `count` problems, each in its own slot. With several outputs there is only one. */
export class Moves {
  readonly #space: Workspace;
  readonly #resident: Resident;
  readonly #trip: RoundTrip;
  readonly #gathering: Gathering<Move, Moved>;
  /** The numbers that come back for a slot's linear predictors. */
  readonly #returned: number;

  constructor(space: Workspace, resident: Resident, count = 1) {
    const { family, matrix } = resident;
    const counts = Array.from({ length: count }, (_, closed) => family.outputs * (count - closed));
    const numbers = matrix.parts.reduce((sum, { rows }) => sum + 8 * quadsOf(rows) * family.outputs, 0);
    this.#space = space;
    this.#resident = resident;
    this.#returned = count * numbers <= MOST_RETURNED ? numbers : 0;
    this.#trip = new RoundTrip(space, resident, "Change", counts, count * this.#returned);
    this.#gathering = new Gathering(count, (moves) => this.#moveAll(moves));
  }

  /**
   * The change of gradient for the move s, which this rounds to float32 in place. There is none if a number leaves the
   * range of float32, and the next move then needs anchors.
   */
  async move(slot: number, s: Float64Array, anchors?: Float64Array): Promise<Moved | undefined> {
    const unit = unitOf(s);
    if (!(unit * this.#resident.matrix.largest < SAFE_MAGNITUDE)) return undefined;
    const stored = s.map((value) => Math.fround(value / unit));
    s.set(scale(stored.slice(), unit));
    const moved = await this.#gathering.ask({ slot, stored, unit, anchors });
    return maxAbs(moved.change) < SAFE_MAGNITUDE ? { ...moved, change: scale(moved.change, unit) } : undefined;
  }

  /** Returns whether any other slot is still in use. */
  close(slot: number): boolean {
    return this.#gathering.close(slot);
  }

  async #moveAll(moves: Move[]): Promise<Moved[]> {
    const { pass } = this.#trip;
    const returned = this.#returned;
    const { length } = moves[0].stored;
    const input = new Float64Array(moves.length * length);
    for (const [place, { stored }] of moves.entries()) input.set(stored, place * length);
    const { output, extra } = await this.#space.gpu.checked(() => {
      for (const { slot, anchors } of moves) if (anchors) pass.anchor(slot, anchors);
      const runs = moves.map(({ slot, unit }) => ({ slot, unit, stepsize: 1 }));
      return this.#trip.run(input, { runs, more: returned ? moves.flatMap(({ slot }) => pass.predictors(slot)) : [] });
    });
    return moves.map((_, place) => ({
      change: output.subarray(place * length, (place + 1) * length),
      addDrifts: returned ? (anchors) => pass.addDrifts(extra.subarray(place * returned), anchors) : undefined,
    }));
  }
}

/** A point whose gradient is known, with its linear predictors at the last anchoring. */
export interface Anchored {
  point: Float64Array;
  gradient: Float64Array;
  anchors: Float64Array;
}

/** The host's loss, with estimates from `move`. `atZero` gives a start, if there has been no float64 gradient yet. */
export function following(
  host: Loss,
  move: (s: Float64Array, anchors?: Float64Array) => Promise<Moved | undefined>,
  atZero: () => Promise<Anchored | undefined>,
): Loss {
  /** The last float64 gradient, until a move starts from it. */
  let exact: Omit<Anchored, "anchors"> | undefined;
  let held: Anchored | undefined;
  let isSent = false;
  /** The last estimate. The host is told its linear predictors only if it is asked about them. */
  let latest: { x: Float64Array; etas?(): Float64Array } | undefined;

  const told = (x: Float64Array): Float64Array => {
    if (latest?.etas && equal(x, latest.x)) {
      host.assume?.(x, latest.etas());
      latest.etas = undefined;
    }
    return x;
  };

  async function anchor(): Promise<void> {
    const start = exact ? { ...exact, anchors: host.linearPredictors(exact.point) } : await atZero();
    latest = start && { x: start.point.slice(), etas: () => start.anchors };
    [held, exact, isSent] = [start, undefined, false];
  }

  async function moveTo(x: Float64Array, from: Anchored): Promise<void> {
    [held, latest] = [undefined, undefined];
    const s = addScaled(x.slice(), -1, from.point);
    const moved = await move(s, isSent ? undefined : from.anchors);
    if (!moved) return;
    const { change, addDrifts } = moved;
    // What rounding has taken off this move is then part of the next.
    held = { ...from, point: addScaled(from.point, 1, s), gradient: addScaled(from.gradient, 1, change) };
    latest = { x: x.slice(), etas: addDrifts && (() => addDrifts(from.anchors.slice())) };
    isSent = true;
  }

  return {
    gradient(x, spent) {
      const gradient = host.gradient(x, spent);
      exact = { point: x.slice(), gradient: gradient.slice() };
      latest = undefined;
      return gradient;
    },
    async estimate(x) {
      if (exact && equal(x, exact.point)) return undefined;
      if (exact || !held) await anchor();
      if (held && !(latest && equal(x, latest.x))) await moveTo(x, held);
      return held?.gradient.slice();
    },
    loss: (x) => host.loss(told(x)),
    linearPredictors: (x) => host.linearPredictors(told(x)),
    curvatures: (x, spent) => host.curvatures(told(x), spent),
    importances: (x) => host.importances?.(told(x)) as Importances,
  };
}
