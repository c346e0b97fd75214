/** Splits elapsed time evenly among the runs under way, and stops while they wait for the caller. */
export class SharedClock {
  private running = 0;
  private waiting = 0;
  private last = performance.now();
  /** What a run that was always under way would have been charged, in seconds. */
  private charged = 0;

  /** Starts a run. `seconds` reads its share so far. */
  join(): { seconds(): number; leave(): void } {
    const joined = this.read();
    this.running++;
    return {
      seconds: () => this.read() - joined,
      leave: () => {
        this.read();
        this.running--;
      },
    };
  }

  async wait(pause: Promise<unknown>): Promise<void> {
    this.read();
    this.waiting++;
    try {
      await pause;
    } finally {
      this.read();
      this.waiting--;
    }
  }

  private read(): number {
    const now = performance.now();
    if (this.running > 0 && this.waiting === 0) this.charged += (now - this.last) / 1000 / this.running;
    this.last = now;
    return this.charged;
  }
}
