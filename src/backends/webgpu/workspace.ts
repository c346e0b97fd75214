import { DeviceError } from "../../errors.ts";
import type { Gpu } from "./gpu.ts";
import type { KernelName } from "./kernels.ts";

// Node has no GPUBufferUsage or GPUMapMode among its globals. These are the specification's values.
export const USAGE = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80 } as const;
const MAP_READ = 0x1;
/** The largest element type of any array in the shaders. Even an empty binding must hold one. */
const SMALLEST_BUFFER = 64;

/** Records a kernel's work on the first `vectors` vectors. It creates nothing. */
export type Dispatch = (pass: GPUComputePassEncoder, vectors: number) => void;

export interface Launch {
  /** Buffers by binding number, with a hole for each that the entry point does not use. */
  bindings: (GPUBuffer | undefined)[];
  items: number;
  team?: number;
  workgroup?: number;
  constants?: Record<string, number>;
}

/** The most vectors that the product kernels keep in registers. */
const MAX_WIDTH = 8;

/** The width that covers `count` vectors with the fewest reads of the matrix, and then the least waste. */
const widthFor = (count: number): number => Math.ceil(count / Math.ceil(count / MAX_WIDTH));

/** Room for `count` vectors and those past them that the last threads read, so that no read is out of bounds. */
export const roomFor = (count: number): number =>
  count > MAX_WIDTH ? MAX_WIDTH * Math.ceil(count / MAX_WIDTH) : count;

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
      throw new DeviceError(`The problem is too wide for this GPU: the buffer for ${label} needs ${sizes}.`);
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
    const { device, tuning } = this.gpu;
    const { bindings, items, team = 1, workgroup = tuning.workgroup } = launch;
    const constants = { WORKGROUP: workgroup, TEAM: team, ...launch.constants };
    const pipeline = this.gpu.pipeline(name, constants);
    const entries = bindings.flatMap((buffer, binding) => (buffer ? [{ binding, resource: { buffer } }] : []));
    const group = device.createBindGroup({ label: name, layout: pipeline.getBindGroupLayout(0), entries });
    const groups = Math.max(1, Math.ceil((items * team) / workgroup));
    const y = Math.ceil(groups / device.limits.maxComputeWorkgroupsPerDimension);
    const x = Math.ceil(groups / y);
    return (pass, vectors) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.dispatchWorkgroups(x, y, vectors);
    };
  }

  /** Binds a kernel whose threads take several vectors each, once for each width that one of `counts` calls for. */
  bindWide(name: KernelName, counts: readonly number[], launch: Launch): Dispatch {
    const byWidth: Dispatch[] = [];
    for (const width of counts.map(widthFor)) {
      byWidth[width] ??= this.bind(name, { ...launch, constants: { ...launch.constants, WIDTH: width } });
    }
    return (pass, vectors) => byWidth[widthFor(vectors)](pass, Math.ceil(vectors / MAX_WIDTH));
  }

  /** One submit: the kernels, then a copy of `length` numbers of `source`, from `at` on, back to the host. */
  async submit(dispatches: readonly Dispatch[], vectors: number, read: Readback): Promise<Float32Array> {
    const { source, at = 0, length, through } = read;
    const encoder = this.gpu.device.createCommandEncoder();
    if (dispatches.length > 0) {
      const pass = encoder.beginComputePass({ timestampWrites: this.gpu.timestampWrites });
      for (const dispatch of dispatches) dispatch(pass, vectors);
      pass.end();
    }
    encoder.copyBufferToBuffer(source, 4 * at, through, 0, 4 * length);
    this.gpu.device.queue.submit([encoder.finish()]);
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

export interface Readback {
  source: GPUBuffer;
  at?: number;
  length: number;
  /** A buffer from `readable`, which no other submit is using. */
  through: GPUBuffer;
}
