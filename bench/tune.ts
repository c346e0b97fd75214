// Finding a peer's best settings, off the clock.
import { type Measurement, measure, missedAccuracy, type Task, type Trial } from "./measure.ts";
import type { Program } from "./programs.ts";
import { type Failure, type Session, type Settings, withSession } from "./session.ts";

export interface Peer {
  program: Program;
  /** Solvers and layouts, the likeliest first: a good time early on cuts the search of the others short. */
  candidates: Settings[];
  /** Ways to use the cores, which do not change the answer. Tolerances are sought with the first. */
  variants: Settings[];
  /** The range of tolerances to search, as powers of ten. */
  exponents: [loosest: number, tightest: number];
}

/** A candidate this many times slower than the best so far is not pursued. */
const HOPELESS = 2;
/** Noise can put settings that are this close in either order. */
const NEAR = 1.2;

/** With the `earlier` trials of another run, only the settings that came near the best then are tried again. */
export async function measurePeer(peer: Peer, task: Task, earlier?: Trial[]): Promise<Measurement> {
  return measureBest(peer.program, await (earlier ? retry(peer, task, earlier) : tune(peer, task)), task);
}

function retry(peer: Peer, task: Task, earlier: Trial[]): Promise<Trial[]> {
  const best = bestTrial(earlier);
  const isNear = (trial: Trial): boolean =>
    "seconds" in best && "seconds" in trial && trial.seconds <= NEAR * best.seconds;
  const tried = earlier
    .filter(isNear)
    .flatMap(({ settings }) => peer.variants.map((variant) => ({ ...settings, ...variant })));
  const near = new Map(tried.map((settings) => [JSON.stringify(settings), settings]));
  if (near.size <= 1) return Promise.resolve(earlier);
  return withSession(peer.program, task.folder, async (session) => {
    const trials: Trial[] = [];
    for (const settings of near.values()) trials.push(await tryWarm(session, settings, task));
    return trials;
  });
}

export async function measureBest(program: Program, trials: Trial[], task: Task): Promise<Measurement> {
  const best = bestTrial(trials);
  if ("failure" in best) return { solver: program.name, ...best, trials };
  return { ...(await measure(program, best.settings, task)), trials };
}

/** The fastest that passed, or else the one that came closest. */
export function bestTrial(trials: Trial[]): Trial {
  const passed = trials.filter((trial) => "seconds" in trial).sort((a, b) => a.seconds - b.seconds);
  const distance = ({ reached, given }: Failure): number => reached ?? (given ? 1 : 2);
  return passed[0] ?? trials.filter((trial) => "failure" in trial).sort((a, b) => distance(a) - distance(b))[0];
}

export function tune(peer: Peer, task: Task): Promise<Trial[]> {
  return withSession(peer.program, task.folder, async (session) => {
    const trials: Trial[] = [];
    let limit = task.cap;
    for (const candidate of peer.candidates) {
      const trial = await loosestTolerance(session, { ...candidate, ...peer.variants[0] }, peer, task, limit);
      if ("seconds" in trial) limit = Math.min(limit, HOPELESS * trial.seconds + 0.01);
      trials.push(trial);
    }
    if (peer.variants.length === 1) return trials;
    for (const { settings } of trials.filter((trial) => "seconds" in trial && trial.seconds <= limit)) {
      for (const variant of peer.variants) trials.push(await tryWarm(session, { ...settings, ...variant }, task));
    }
    return trials;
  });
}

/** The second of two calls, so that no variant pays for starting its threads. */
async function tryWarm(session: Session, settings: Settings, task: Task): Promise<Trial> {
  const call = (): ReturnType<Session["call"]> => session.call({ ...task.common, ...settings }, 2 * task.cap);
  const cold = await call();
  const reply = "failure" in cold ? cold : await call();
  if ("failure" in reply) return { settings, ...reply };
  const error = task.error(reply);
  return { settings, ...(error <= task.accuracy ? { seconds: reply.seconds } : missedAccuracy(error)) };
}

/** Tightens the tolerance until the judge is satisfied, then bisects back to half a power of ten. */
async function loosestTolerance(
  session: Session,
  candidate: Settings,
  { exponents: [loosest, tightest] }: Peer,
  task: Task,
  limit: number,
): Promise<Trial> {
  let failed = { exponent: loosest + 0.5, error: Number.POSITIVE_INFINITY };
  let passed: { exponent: number; trial: Trial } | undefined;
  let stride = 0.5;
  while (!passed || failed.exponent - passed.exponent > 0.5) {
    const exponent: number = passed
      ? Math.round(failed.exponent + passed.exponent) / 2
      : Math.max(tightest, failed.exponent - stride);
    const settings = { ...candidate, tol: Number((10 ** exponent).toPrecision(1)) };
    // A call that is stopped costs a new process, so short ones are left to finish.
    const reply = await session.call({ ...task.common, ...settings }, Math.min(task.cap, limit + 0.5));
    if ("failure" in reply) return passed?.trial ?? { settings, ...reply };

    const error = task.error(reply);
    if (error <= task.accuracy) {
      passed = { exponent, trial: { settings, seconds: reply.seconds } };
      continue;
    }
    if (!passed && (exponent === tightest || reply.seconds > limit)) {
      return { settings, ...missedAccuracy(error), given: reply.seconds };
    }
    const halfway = Math.max(0.5, Math.floor(Math.log10(error / task.accuracy)) / 2);
    // Short strides near the end: float32 can pass at one tolerance and never stop at a much tighter one.
    const longest = error < 1000 * task.accuracy ? 1 : 3;
    stride = Math.min(longest, error > failed.error / 2 ? Math.max(halfway, 2 * stride) : halfway);
    failed = { exponent, error };
  }
  return passed.trial;
}
