/** A thread that runs until it is stopped, and never keeps the process alive. */
export interface Thread {
  stop(): void;
}

/** Records of bytes outside memory, which nothing else can read. */
export interface Scratch {
  append(bytes: Uint8Array): Promise<void>;
  /** Fills `out`, which is as long as that record. */
  read(index: number, out: Uint8Array): Promise<void>;
  /** Frees them all. */
  close(): Promise<void>;
}

/** What differs between a browser and Node. The Node entry point replaces these members. */
export interface Platform {
  /**
   * The WebGPU entry point. A device crashes Dawn if this object is collected first, so hold it as long.
   * With `hardwareOnly`, no software adapter is set up.
   */
  gpu(hardwareOnly?: boolean): Promise<GPU | undefined>;
  /** What to do when there is no adapter. */
  adapterAdvice(): Promise<string>;
  /** Why a GPU should be opened on this thread only when it is asked for. */
  gpuHazard?: string;
  /** How many threads can share memory: 1 where none can. */
  cores(): number;
  /** Calls the function whose source text is `source` with `data`, on a new thread. */
  spawn(source: string, data: unknown): Thread;
  /** Does what `to.set(from)` does for arrays of one type, and sooner if `to` is shared. */
  copy?(to: ArrayBufferView, from: ArrayBufferView): void;
  /** Where streamed rows are kept between passes, if not in blobs. */
  scratch?(): Promise<Scratch>;
}

export const platform: Platform = {
  gpu: async () => globalThis.navigator?.gpu,
  adapterAdvice: async () => "Use a browser with WebGPU, on a page served over HTTPS or from localhost.",
  cores: () => (globalThis.crossOriginIsolated ? navigator.hardwareConcurrency : 1),
  spawn(source, data) {
    const script = new Blob([`onmessage = (event) => (${source})(event.data);`], { type: "text/javascript" });
    const url = URL.createObjectURL(script);
    const worker = new Worker(url);
    worker.postMessage(data);
    return {
      stop() {
        worker.terminate();
        URL.revokeObjectURL(url);
      },
    };
  },
};
