/** A job's line to the page. */
export interface Link<Update = never> {
  update(update: Update): void;
  /** What the job is doing, and what share of that is done if it can tell. */
  progress(text: string, share?: number): void;
  /** While the page has the job paused, a promise that ends with the pause. */
  paused(): Promise<void> | undefined;
}

export type ToWorker = { job: string; input: unknown } | { paused: boolean };

export type FromWorker =
  | { kind: "update"; update: unknown }
  | { kind: "progress"; text: string; share?: number }
  | { kind: "result"; result: unknown }
  | { kind: "failure"; message: string };
