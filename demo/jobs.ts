import type { FromWorker, Link, ToWorker } from "./worker/link.ts";
import type { Jobs } from "./worker/main.ts";

export type JobName = keyof Jobs;
export type InputOf<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type ResultOf<Name extends JobName> = Awaited<ReturnType<Jobs[Name]>>;
export type UpdateOf<Name extends JobName> = Parameters<Jobs[Name]>[1] extends Link<infer Update> ? Update : never;

export interface Listeners<Name extends JobName> {
  onUpdate?(update: UpdateOf<Name>): void;
  onProgress?(text: string, share?: number): void;
  onResult?(result: ResultOf<Name>): void;
  onFailure(message: string): void;
}

export interface Job {
  pause(paused: boolean): void;
  /** No listener is called after this. */
  cancel(): void;
}

export function startJob<Name extends JobName>(name: Name, input: InputOf<Name>, listeners: Listeners<Name>): Job {
  const worker = new Worker(new URL("./worker/main.ts", import.meta.url), { type: "module" });
  const send = (message: ToWorker): void => worker.postMessage(message);
  const cancel = (): void => {
    worker.onmessage = worker.onerror = null;
    worker.terminate();
  };
  worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
    if (data.kind === "result" || data.kind === "failure") cancel();
    if (data.kind === "update") listeners.onUpdate?.(data.update as UpdateOf<Name>);
    else if (data.kind === "progress") listeners.onProgress?.(data.text, data.share);
    else if (data.kind === "result") listeners.onResult?.(data.result as ResultOf<Name>);
    else listeners.onFailure(data.message);
  };
  worker.onerror = (event): void => {
    cancel();
    listeners.onFailure(event.message || "The page could not start its worker. Is its server still running?");
  };
  send({ job: name, input });
  return { pause: (paused) => send({ paused }), cancel };
}
