import { DeviceError } from "../../errors.ts";
import type { Gpu } from "./gpu.ts";
import type { KernelName } from "./kernels.ts";

// Node has no GPUBufferUsage or GPUMapMode among its globals. These are the specification's values.
export const USAGE = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80 } as const;
const MAP_READ = 0x1;
/** The largest element type of any array in the shaders. Even an empty binding must hold one. */
const SMALLEST_BUFFER = 64;

/** What it takes to start a thread, in multiplications. */
export const THREAD_WORK = 32;

/** A kernel with its buffers, to be run on the first `vectors` vectors. */
export interface Dispatch {
  /** Recording creates no GPU objects. */
  record(pass: GPUComputePassEncoder, vectors: number): void;
  /** The work, in multiplications. Whoever binds a kernel keeps this within the tuning's `submitWork`. */
  work(vectors: number): number;
}

/** The same kernel, with `depth(vectors)` workgroups along z. */
export const withDepth = (dispatch: Dispatch, depth: (vectors: number) => number): Dispatch => ({
  record: (pass, vectors) => dispatch.record(pass, depth(vectors)),
  work: (vectors) => dispatch.work(depth(vectors)),
});

export interface Launch {
  /** Buffers by binding number, with a hole for each that the entry point does not use. */
  bindings: (GPUBuffer | undefined)[];
  items: number;
  /** The multiplications for one vector, where a thread makes more than a few. */
  work?: number;
  team?: number;
  workgroup?: number;
  constants?: Record<string, number>;
  sizes?: Record<string, number>;
}

/** The most vectors that the product kernels keep in registers. */
const MAX_WIDTH = 8;

/** Room for `count` vectors and those past them that the last threads read, so that no read is out of bounds. */
export const roomFor = (count: number): number =>
  count > MAX_WIDTH / 2 ? MAX_WIDTH * Math.ceil(count / MAX_WIDTH) : count;

/** Binds a kernel whose threads take up to `most` vectors each, once for each width that `counts` call for. */
export function byWidth(counts: readonly number[], most: number, bind: (width: number) => Dispatch): Dispatch {
  const reads = (vectors: number): number => Math.ceil(vectors / most);
  // This covers the vectors with the fewest reads of the matrix, and then the least waste.
  const widthFor = (vectors: number): number => Math.ceil(vectors / reads(vectors));
  const bound: Dispatch[] = [];
  for (const width of counts.map(widthFor)) bound[width] ??= bind(width);
  return {
    record: (pass, vectors) => bound[widthFor(vectors)].record(pass, reads(vectors)),
    work: (vectors) => bound[widthFor(vectors)].work(reads(vectors)),
  };
}

export const quadsOf = (length: number): number => Math.ceil(length / 4);

/** Buffers that are freed together, and the kernels bound to them. Its methods belong inside `gpu.checked`. */
export class Workspace {
  readonly gpu: Gpu;
  readonly #buffers: GPUBuffer[] = [];

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  buffer(label: string, bytes: number, usage: number): GPUBuffer {
    const buffer = this.gpu.device.createBuffer({ label, size: Math.max(bytes, SMALLEST_BUFFER), usage });
    this.#buffers.push(buffer);
    return buffer;
  }

  /** Room for `length` 32-bit numbers, all zero. */
  storage(label: string, length: number): GPUBuffer {
    if (4 * length > this.gpu.bindingLimit) {
      const sizes = `${Math.ceil(length / 2 ** 18)} MiB, and it allows ${Math.floor(this.gpu.bindingLimit / 2 ** 20)}`;
      throw new DeviceError(`The problem is too wide for this GPU: the buffer for ${label} needs ${sizes}.`, {
        code: "limit-exceeded",
      });
    }
    return this.buffer(label, 4 * length, USAGE.storage | USAGE.copySource | USAGE.copyTarget);
  }

  filled(label: string, values: Float32Array | Uint32Array | Int32Array): GPUBuffer {
    return this.write(this.storage(label, values.length), 0, values);
  }

  uniform(label: string, words: ArrayLike<number>): GPUBuffer {
    const buffer = this.buffer(label, 4 * words.length, USAGE.uniform | USAGE.copyTarget);
    return this.write(buffer, 0, Uint32Array.from(words));
  }

  readable(label: string, length: number): GPUBuffer {
    return this.buffer(label, 4 * length, USAGE.mapRead | USAGE.copyTarget);
  }

  /** `at` counts 32-bit numbers. */
  write(buffer: GPUBuffer, at: number, values: Float32Array | Uint32Array | Int32Array): GPUBuffer {
    if (values.length > 0) this.gpu.device.queue.writeBuffer(buffer, 4 * at, values as Uint32Array<ArrayBuffer>);
    return buffer;
  }

  bind(name: KernelName, launch: Launch): Dispatch {
    return this.bindOnce(name, launch)(launch);
  }

  /** For a kernel that runs many times on the same buffers, with other numbers of items. */
  bindOnce(name: KernelName, launch: Omit<Launch, "items">): (size: Pick<Launch, "items" | "work">) => Dispatch {
    const { device, tuning } = this.gpu;
    const { bindings, team = 1, workgroup = tuning.workgroup } = launch;
    const constants = { WORKGROUP: workgroup, TEAM: team, ...launch.constants };
    const pipeline = this.gpu.pipeline(name, constants, launch.sizes);
    const entries = bindings.flatMap((buffer, binding) => (buffer ? [{ binding, resource: { buffer } }] : []));
    const group = device.createBindGroup({ label: name, layout: pipeline.getBindGroupLayout(0), entries });
    const most = device.limits.maxComputeWorkgroupsPerDimension;
    return ({ items, work = 0 }) => {
      const groups = Math.max(1, Math.ceil((items * team) / workgroup));
      const y = Math.ceil(groups / most);
      const x = Math.ceil(groups / y);
      return {
        record(pass, vectors) {
          pass.setPipeline(pipeline);
          pass.setBindGroup(0, group);
          pass.dispatchWorkgroups(x, y, vectors);
        },
        work: (vectors) => vectors * (THREAD_WORK * x * y * workgroup + work),
      };
    };
  }

  /** Binds a product kernel, which takes its WIDTH as an override. */
  bindWide(name: KernelName, counts: readonly number[], { work = 0, constants, ...launch }: Launch): Dispatch {
    return byWidth(counts, MAX_WIDTH, (width) =>
      this.bind(name, { ...launch, work: width * work, constants: { ...constants, WIDTH: width } }),
    );
  }

  /** Starts the kernels, and then any copy. They go in one submit, unless that would hold too much work. */
  enqueue(dispatches: readonly Dispatch[], vectors: number, read?: Readback): void {
    const { device, tuning, timestampWrites } = this.gpu;
    const submits = gather(dispatches, vectors, tuning.submitWork);
    for (const kernels of submits) {
      const encoder = device.createCommandEncoder();
      if (kernels.length > 0) {
        const pass = encoder.beginComputePass({ timestampWrites });
        for (const kernel of kernels) kernel.record(pass, vectors);
        pass.end();
      }
      if (read && kernels === submits.at(-1)) {
        let filled = 0;
        for (const { source, at = 0, length } of stretchesOf(read)) {
          encoder.copyBufferToBuffer(source, 4 * at, read.through, 4 * filled, 4 * length);
          filled += length;
        }
      }
      device.queue.submit([encoder.finish()]);
    }
  }

  /** Waits until the device has done all that it was given. `gpu.checked` reports one that was lost meanwhile. */
  async drain(): Promise<void> {
    await this.gpu.device.queue.onSubmittedWorkDone().catch(() => {});
  }

  /** Runs the kernels, and brings the numbers that `read` names back to the host. */
  async submit(dispatches: readonly Dispatch[], vectors: number, read: Readback): Promise<Float32Array> {
    const { through } = read;
    const length = stretchesOf(read).reduce((sum, stretch) => sum + stretch.length, 0);
    this.enqueue(dispatches, vectors, read);
    try {
      await through.mapAsync(MAP_READ, 0, 4 * length);
      const values = new Float32Array(through.getMappedRange(0, 4 * length).slice(0));
      through.unmap();
      return values;
    } catch (cause) {
      throw new DeviceError("The GPU device was lost before it answered.", { cause });
    }
  }

  dispose(): void {
    for (const buffer of this.#buffers.splice(0)) buffer.destroy();
  }
}

/** Lends a workspace to `use`, inside `gpu.checked`, and frees it afterwards. */
export async function borrow<T>(gpu: Gpu, use: (space: Workspace) => Promise<T>): Promise<T> {
  const space = new Workspace(gpu);
  try {
    return await gpu.checked(() => use(space));
  } finally {
    space.dispose();
  }
}

/** Cuts `dispatches` into runs of at most `limit` work. There is always one. */
function gather(dispatches: readonly Dispatch[], vectors: number, limit: number): Dispatch[][] {
  const runs: Dispatch[][] = [[]];
  let total = 0;
  for (const dispatch of dispatches) {
    const work = dispatch.work(vectors);
    if (total > 0 && total + work > limit) {
      runs.push([]);
      total = 0;
    }
    runs[runs.length - 1].push(dispatch);
    total += work;
  }
  return runs;
}

/** `length` numbers of `source`, from `at` on. */
export interface Stretch {
  source: GPUBuffer;
  at?: number;
  length: number;
}

export interface Readback extends Stretch {
  /** They come back after the first. */
  more?: readonly Stretch[];
  /** A buffer from `readable`, which no other submit is using. */
  through: GPUBuffer;
}

const stretchesOf = (read: Readback): Stretch[] => [read, ...(read.more ?? [])];
