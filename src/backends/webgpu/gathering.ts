interface Waiting<Request, Result> {
  request: Request;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** Serves the requests of several runs at once, as soon as each run that is open has made one. */
export class Gathering<Request, Result> {
  readonly #serve: (requests: Request[]) => Promise<Result[]>;
  readonly #open: Set<number>;
  #waiting: Waiting<Request, Result>[] = [];

  /** The runs have the slots from 0 up to `count`. */
  constructor(count: number, serve: (requests: Request[]) => Promise<Result[]>) {
    this.#serve = serve;
    this.#open = new Set(Array(count).keys());
  }

  ask(request: Request): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ request, resolve, reject });
      this.#serveIfReady();
    });
  }

  /** Returns whether any run is still open. */
  close(slot: number): boolean {
    this.#open.delete(slot);
    this.#serveIfReady();
    return this.#open.size > 0;
  }

  #serveIfReady(): void {
    const waiting = this.#waiting;
    if (waiting.length === 0 || waiting.length < this.#open.size) return;
    this.#waiting = [];
    this.#serve(waiting.map(({ request }) => request)).then(
      (results) => {
        for (const [place, { resolve }] of waiting.entries()) resolve(results[place]);
      },
      (error) => {
        for (const { reject } of waiting) reject(error);
      },
    );
  }
}
