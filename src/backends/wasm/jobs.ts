// Encodes the two kinds of job. The build reads their kernels and fields from assembly/job.ts, which explains them.
import { KERNELS, PASS_FIELDS, SQUARE_FIELDS } from "../../generated/kernels.ts";

export type Kernel = (typeof KERNELS)[number];
export type PassFields = Partial<Record<(typeof PASS_FIELDS)[number], number>>;
export type SquareFields = Partial<Record<(typeof SQUARE_FIELDS)[number], number>>;

/** Both kinds of job have their number of chunks here. */
export const CHUNKS_WORD = 1;
export const JOB_BYTES = 4 * Math.max(PASS_FIELDS.length, SQUARE_FIELDS.length);

export interface Job {
  readonly words: number[];
  readonly places: ReadonlyMap<string, number>;
}

const placesIn = (names: readonly string[]): Job["places"] => new Map(names.map((name, place) => [name, place]));
const [PASS_PLACES, SQUARE_PLACES] = [placesIn(PASS_FIELDS), placesIn(SQUARE_FIELDS)];

/** Changes some fields in place. Any that the job does not have are ignored. */
export function amend(job: Job, fields: PassFields | SquareFields): Job {
  for (const name in fields) {
    const place = job.places.get(name);
    if (place !== undefined) job.words[place] = fields[name as keyof typeof fields] ?? 0;
  }
  return job;
}

function emptyJob(kernel: Kernel, places: Job["places"]): Job {
  const words = new Array<number>(places.size).fill(0);
  words[0] = KERNELS.indexOf(kernel);
  words[CHUNKS_WORD] = 1;
  return { words, places };
}

export const passJob = (kernel: Kernel, fields: PassFields): Job => amend(emptyJob(kernel, PASS_PLACES), fields);

export const squareJob = (kernel: Kernel, fields: SquareFields): Job => amend(emptyJob(kernel, SQUARE_PLACES), fields);
