import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Thread } from "../platform.ts";

export function spawn(source: string, data: unknown): Thread {
  const script = `(${source})(require("node:worker_threads").workerData);`;
  // The parent's flags (a loader, --input-type) would only slow or break this script.
  const worker = new Worker(script, { eval: true, workerData: data, execArgv: [] });
  // A thread that fails to start claims no work, so the caller does that share itself.
  worker.on("error", () => {});
  worker.unref();
  return { stop: () => void worker.terminate() };
}

/** ADGD_THREADS lowers the count, for a server that has other uses for its cores. */
export function cores(): number {
  try {
    const limit = Number(process.env.ADGD_THREADS);
    return Math.min(availableParallelism(), limit >= 1 ? Math.floor(limit) : Number.POSITIVE_INFINITY);
  } catch {
    // Deno may forbid asking for the number of cores.
    return 1;
  }
}

/** `set` writes to shared memory a word at a time. A buffer's `fill` is the C library's copy. */
export function copy(to: ArrayBufferView, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
  Buffer.from(to.buffer, to.byteOffset, byteLength).fill(Buffer.from(buffer, byteOffset, byteLength));
}
