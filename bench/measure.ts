// Timing a solver whose settings are already chosen.
import type { Program } from "./programs.ts";
import { type Failure, type Reply, type Session, type Settings, withSession } from "./session.ts";

export interface Limits {
  /** Timed calls after the first, at most. */
  repeats: number;
  /** Seconds that one call may take. */
  cap: number;
  /** The measurements of another run, whose search for the peers' settings is not repeated. */
  earlier?: (Measurement & { problem: string })[];
}

/** What every solver of one problem is given and held to. */
export interface Task extends Limits {
  folder: string;
  /** Goes to every solver, beside its own settings. */
  common: Settings;
  accuracy: number;
  /** The judge's verdict, which passes at or under `accuracy`. */
  error(reply: Reply): number;
}

export interface Timing {
  first: number;
  median: number;
  least: number;
  most: number;
  repeats: number;
  /** The judge's worst verdict over all calls. */
  error: number;
  steps?: number;
  /** After the first call. */
  peakBytes?: number;
}

export type Measurement = (Timing | Failure) & {
  solver: string;
  settings?: Settings;
  /** How each of a peer's settings did beforehand. */
  trials?: Trial[];
};

export type Trial = { settings: Settings } & ({ seconds: number } | Failure);

/** Repeats stop early, after three, once they add up to this. */
const ENOUGH_SECONDS = 1.5;

export const missedAccuracy = (error: number): Failure => ({
  failure: `only reached ${error.toExponential(1)}`,
  reached: error,
});

/** Times calls in a fresh process. */
export async function measure(program: Program, settings: Settings, task: Task): Promise<Measurement> {
  const timing = await withSession(program, task.folder, (session) => repeat(session, settings, task));
  return { solver: program.name, settings, ...timing };
}

export async function repeat(
  session: Pick<Session, "call">,
  settings: Settings,
  task: Task,
): Promise<Timing | Failure> {
  const replies: Reply[] = [];
  let spent = 0;
  while (replies.length <= task.repeats && (replies.length <= 3 || spent < ENOUGH_SECONDS)) {
    // These settings have been chosen, so the cap is only a guard against a hang.
    const reply = await session.call({ ...task.common, ...settings }, 20 * task.cap);
    if ("failure" in reply) return reply;
    replies.push(reply);
    spent += reply.seconds;
  }
  const error = Math.max(...replies.map(task.error));
  if (!(error <= task.accuracy)) return missedAccuracy(error);

  const [{ seconds: first, steps, peakBytes }, ...later] = replies;
  const times = later.map((reply) => reply.seconds).sort((a, b) => a - b);
  const last = times.length - 1;
  const median = (times[Math.floor(last / 2)] + times[Math.ceil(last / 2)]) / 2;
  return { first, median, least: times[0], most: times[last], repeats: times.length, error, steps, peakBytes };
}
