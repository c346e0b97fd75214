import type { Matrix } from "../linalg/matrix.ts";
import type { BackendOptions, Staged } from "./backend.ts";
import { referenceBackend } from "./reference/index.ts";
import { wasmBackend } from "./wasm/index.ts";

/** A GPU's float64 work is done by `wasm`, so it starts from that backend's copy too. */
export function stageMatrix(matrix: Matrix, { backend }: BackendOptions): Promise<Staged> {
  return (backend === "reference" ? referenceBackend : wasmBackend).stage(matrix);
}
