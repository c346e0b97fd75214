// Takes a matrix, and then its problem, to the backend that is chosen for it.
import type { BlockMatrix } from "../linalg/blocks.ts";
import type { Matrix } from "../linalg/matrix.ts";
import type { Backend, BackendOptions, Placement, Problem, Staged, Staging } from "./backend.ts";
import { afterFault, type Choice, canGoOn, choose, isAuto } from "./choice.ts";
import { type CodedDesign, lookupOf } from "./coded/design.ts";
import { codedProblem } from "./coded/index.ts";
import { stageBlocks } from "./coded/staged.ts";
import type { Design } from "./design.ts";
import { withFallback } from "./fallback.ts";
import { referenceBackend } from "./reference/index.ts";
import { forecast, type Load } from "./trial.ts";
import { wasmBackend } from "./wasm/index.ts";
import { loadOnGpu, owningHost } from "./webgpu/index.ts";
import { type StagedOnGpu, stageOnGpu } from "./webgpu/staged.ts";

/** A GPU's float64 work is done by `wasm`. */
const hostOf = ({ backend }: BackendOptions): Backend => (backend === "reference" ? referenceBackend : wasmBackend);

/** A choice that was made when the matrix was staged, and what then finishes the device's copy. */
type Made = Choice & Partial<Pick<StagedOnGpu, "finish">>;

export interface StagedMatrix extends Staged<Design | CodedDesign> {
  /** It takes the problem of the design that `standardize` gave. */
  place(problem: Problem<Design | CodedDesign>): Promise<Placement>;
}

export const stageOnHost = (matrix: BlockMatrix, options: BackendOptions, staging: Staging): Promise<Staged<unknown>> =>
  stageBlocks(matrix, staging, hostOf(options).stage);

/** Dense columns with no codes beside them go straight to a GPU, if they get one. All others start on the host. */
export async function stageMatrix(
  matrix: BlockMatrix,
  outputs: number,
  options: BackendOptions,
  staging: Staging,
): Promise<StagedMatrix> {
  let made: Made | undefined;
  const staged = await stageBlocks(matrix, staging, async (plain: Matrix, own) => {
    if (plain.kind === "dense" && plain.columns > 0 && own.use !== "beside-codes") {
      made = await choose({ entries: plain.rows * plain.columns, isSparse: false, outputs }, options);
      try {
        const onGpu = made.gpu && (await stageOnGpu(made.gpu, plain, outputs, own));
        made.finish = onGpu?.finish;
        if (onGpu) return onGpu;
      } catch (error) {
        made = afterFault(error, options);
      }
    }
    return hostOf(options).stage(plain, own);
  });
  return {
    full: staged.full,
    sums: () => staged.sums(),
    standardize: (transform) => staged.standardize(transform),
    place: (problem) => placeProblem(problem, options, made),
    dispose: () => staged.dispose(),
  };
}

export async function placeProblem(
  problem: Problem<Design | CodedDesign>,
  options: BackendOptions,
  made?: Made,
): Promise<Placement> {
  const { design } = problem;
  if (design.kind !== "coded") return place({ ...problem, design }, options, made);
  const placement = await place({ ...problem, design: design.plain, lookups: design.blocks.map(lookupOf) }, options);
  return Object.assign(placement, { loaded: codedProblem(placement.loaded, design) });
}

function loadOf({ design, lookups = [], family: { outputs } }: Problem): Load {
  const isSparse = design.kind === "sparse";
  return {
    entries: isSparse ? design.entries : design.rows * design.columns,
    isSparse,
    codes: design.rows * lookups.length,
    outputs,
  };
}

async function place(problem: Problem, options: BackendOptions, made?: Made): Promise<Placement> {
  const load = loadOf(problem);
  const { gpu, trial, reason, warnings, finish }: Made = made ?? (await choose(load, options));
  const host = await hostOf(options).load(problem);
  const placement = { loaded: host, backend: hostOf(options).name, backendReason: reason, warnings };
  if (!gpu) return placement;

  const onFault = (error: unknown): void => {
    const fault = afterFault(error, options);
    Object.assign(placement, { backend: "wasm", backendReason: fault.reason, warnings: fault.warnings });
  };
  const suitsDevice = (entries: number, lookups: number): boolean =>
    !trial || forecast(trial, { ...load, entries, codes: problem.design.rows * lookups }).gpuWins;
  try {
    const loaded = await loadOnGpu(gpu, problem, host, finish);
    const owning = await owningHost(host, async () => loaded);
    placement.loaded = isAuto(options) ? withFallback(owning, { onFault, suitsDevice }) : owning;
    placement.backend = "webgpu";
  } catch (error) {
    if (!canGoOn(error, options)) host.dispose();
    onFault(error);
  }
  return placement;
}
