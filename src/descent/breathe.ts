const BUSY_MILLISECONDS = 40;

let lastBreath = 0;
let pending: Promise<void> | undefined;

/**
 * Lets timers and messages run now and then; without that, nothing could abort a run on the CPU.
 * All runs wait for the same promise, so those that step in turn stay in turn.
 */
export function breathe(): Promise<void> | undefined {
  if (!pending && performance.now() - lastBreath > BUSY_MILLISECONDS) {
    pending = new Promise((resolve) => {
      setTimeout(() => {
        lastBreath = performance.now();
        pending = undefined;
        resolve();
      });
    });
  }
  return pending;
}
