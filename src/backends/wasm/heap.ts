// One memory and one set of threads serve every problem, since an engine allows a process only so many memories.
import { refusal } from "../../errors.ts";
import { KERNELS_TEXT, MEMORY_FLAGS_OFFSET } from "../../generated/kernels.ts";
import { platform, type Thread } from "../../platform.ts";
import { Allocator, align } from "./allocator.ts";
import { binaryOf } from "./binary.ts";
import { CHUNKS_WORD, JOB_BYTES, type Job, passJob } from "./jobs.ts";

const PAGE_BYTES = 65_536;
const MAX_PAGES = 65_536;
const MAX_THREADS = 8;
/** WebAssembly memory cannot shrink, so an idle heap is dropped whole. Until then the next fit reuses its pages. */
const IDLE_MILLISECONDS = 5000;

/**
 * Starting a thread takes about this long, and slows the engine's compiler meanwhile. So a small program starts none
 * until it has spent as long on work that threads could have shared. A fit of as many entries as the next constant
 * surely will.
 */
const THREAD_MILLISECONDS = 60;
const THREAD_ENTRIES = 2_000_000;

/** Fresh pages are touched this many bytes at a time. */
const TOUCHED_BYTES = 2 ** 19;

const HELPER_SOURCE = `({ module, memory }) => {
  const { help } = new WebAssembly.Instance(module, { env: { memory } }).exports;
  for (;;) help();
}`;

interface Exports {
  jobAddress(): number;
  begin(): void;
  finish(): void;
  helped(): number;
}

export type ArrayType<T> = new (buffer: ArrayBuffer, address: number, length: number) => T;

export class Heap {
  private readonly module: WebAssembly.Module;
  private readonly memory: WebAssembly.Memory;
  private readonly exports: Exports;
  private readonly jobAddress: number;
  private readonly allocator: Allocator;
  /** How many threads it may use. */
  cores: number;
  private readonly helpers: Thread[] = [];
  private millisecondsAlone = 0;
  private filledUpTo = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(module: WebAssembly.Module, memory: WebAssembly.Memory, exports: Exports, cores: number) {
    this.module = module;
    this.memory = memory;
    this.exports = exports;
    this.cores = cores;
    this.jobAddress = exports.jobAddress();
    this.allocator = new Allocator(this.jobAddress + JOB_BYTES);
  }

  /** The bytes are not cleared. Growing may detach earlier views, so make a view where it is used. */
  allocate(bytes: number): number {
    clearTimeout(this.idleTimer);
    const address = this.allocator.allocate(bytes);
    const missing = address + bytes - this.memory.buffer.byteLength;
    try {
      if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    } catch {
      this.free(address);
      throw refusal(
        "out-of-memory",
        `Out of WebAssembly memory: this needs ${Math.ceil((address + bytes) / 2 ** 20)} MiB, and the limit is ` +
          `${(MAX_PAGES * PAGE_BYTES) / 2 ** 20} MiB or what is free. Use fewer rows, or { backend: "reference" }.`,
      );
    }
    return address;
  }

  free(address: number): void {
    this.allocator.free(address);
    if (!this.allocator.isEmpty) return;
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => this.drop(), IDLE_MILLISECONDS);
    this.idleTimer.unref?.();
  }

  view<T>(type: ArrayType<T>, address: number, length: number): T {
    return new type(this.memory.buffer, address, length);
  }

  /** Announces a matrix, so that the threads for a large one can start while it is copied in. */
  expect(entries: number): void {
    if (entries >= THREAD_ENTRIES) this.recruit(1 + entries / THREAD_ENTRIES);
  }

  /** Starts the threads that `chunks` can keep busy. They join in whenever they are ready. */
  private recruit(chunks: number): void {
    try {
      while (this.helpers.length + 1 < Math.min(chunks, this.cores)) {
        this.helpers.push(platform.spawn(HELPER_SOURCE, { module: this.module, memory: this.memory }));
      }
    } catch {
      // Trusted Types or a permission model may forbid threads. The caller then takes every chunk itself.
      this.cores = this.helpers.length + 1;
    }
  }

  /** The threads that have been started, and the caller's own. */
  get threads(): number {
    return this.helpers.length + 1;
  }

  /** How many chunks the helper threads have taken. */
  get helped(): number {
    return this.exports.helped();
  }

  /**
   * Calls `write`, which fills a block from its start and runs no job. The first write to a page costs several times as
   * much as copying it, so meanwhile the helpers touch the block's fresh pages from the other end.
   */
  fill(address: number, bytes: number, write: () => void): void {
    const workspace = Math.max(address, this.filledUpTo);
    const chunks = Math.floor((address + bytes - workspace) / TOUCHED_BYTES);
    this.filledUpTo = Math.max(this.filledUpTo, align(address + bytes));
    if (chunks <= 1 || this.helpers.length === 0) write();
    else this.run(passJob("touch-pages", { chunks, workspace, workspaceBytes: TOUCHED_BYTES }), write);
  }

  /** The caller does `meanwhile`, which must run no job, before it joins the helpers. */
  run({ words }: Job, meanwhile?: () => void): void {
    const chunks = words[CHUNKS_WORD];
    const isShortHanded = this.helpers.length + 1 < Math.min(chunks, this.cores);
    const started = isShortHanded ? performance.now() : 0;
    this.view(Uint32Array, this.jobAddress, words.length).set(words);
    this.exports.begin();
    try {
      meanwhile?.();
    } finally {
      this.exports.finish();
    }
    if (!isShortHanded) return;
    this.millisecondsAlone += performance.now() - started;
    if (this.millisecondsAlone > THREAD_MILLISECONDS) this.recruit(chunks);
  }

  private drop(): void {
    for (const helper of this.helpers) helper.stop();
    current = undefined;
  }
}

let current: Promise<Heap> | undefined;
const modules = new Map<boolean, Promise<WebAssembly.Module>>();

export function openHeap(): Promise<Heap> {
  current ??= createHeap().catch((error: Error) => {
    current = undefined;
    throw refusal(
      "no-webassembly",
      `WebAssembly with SIMD cannot start here (${error.message}). Use { backend: "reference" }.`,
    );
  });
  return current;
}

async function createHeap(): Promise<Heap> {
  const { memory, cores } = createMemory();
  const module = await compile(cores > 1);
  const { exports } = await WebAssembly.instantiate(module, { env: { memory } });
  return new Heap(module, memory, exports as unknown as Exports, cores);
}

/** A module declares whether its memory is shared, in one bit, and an ordinary page has no shared memory. */
function compile(shared: boolean): Promise<WebAssembly.Module> {
  let module = modules.get(shared);
  if (!module) {
    const binary = binaryOf(KERNELS_TEXT);
    if (!shared) binary[MEMORY_FLAGS_OFFSET] &= ~0b10;
    module = WebAssembly.compile(binary);
    modules.set(shared, module);
  }
  return module;
}

function createMemory(): { memory: WebAssembly.Memory; cores: number } {
  const size = { initial: 1, maximum: MAX_PAGES };
  const cores = Math.min(platform.cores(), MAX_THREADS);
  try {
    if (cores > 1) return { memory: new WebAssembly.Memory({ ...size, shared: true }), cores };
  } catch {
    // Shared memory reserves its maximum at once, which a phone may refuse. One thread gives the same results.
  }
  return { memory: new WebAssembly.Memory(size), cores: 1 };
}
