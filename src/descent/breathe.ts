const BUSY_MILLISECONDS = 40;

let lastBreath = 0;
let pending: Promise<void> | undefined;

/**
 * Lets timers and messages run now and then. Without that, nothing could abort a run on the CPU, and a browser would
 * start no helper thread. All runs wait for the same promise, so those that step in turn stay in turn.
 */
export function breathe(): Promise<void> | undefined {
  if (!pending && performance.now() - lastBreath > BUSY_MILLISECONDS) {
    pending = new Promise((resolve) => {
      // A timer would wait for milliseconds, and for a whole second in a hidden tab.
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.close();
        lastBreath = performance.now();
        pending = undefined;
        resolve();
      };
      port2.postMessage(undefined);
    });
  }
  return pending;
}
