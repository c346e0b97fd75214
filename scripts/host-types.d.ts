// The host's types that adgd's declarations name. Each merges with the full one where a project has the DOM library,
// @types/node or @webgpu/types, and stands in for it where the project has not.

interface GPUDevice {
  destroy(): undefined;
}

interface AbortSignal {
  readonly aborted: boolean;
}

interface Blob {
  readonly size: number;
}

interface File extends Blob {
  readonly name: string;
}
