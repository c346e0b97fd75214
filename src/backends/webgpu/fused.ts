// The host's side of shaders/dense-fused.wgsl.
import type { Gpu } from "./gpu.ts";
import { type PassBuffers, ROW_WORK, type RowFunction, SLICE_ROWS, sumSlices } from "./part.ts";
import { byWidth, type Dispatch, quadsOf, type Workspace } from "./workspace.ts";

/** The tiles, and the vectors, that a lane of a GPU has registers for: together about 150. */
const MOST_HELD = 4;
const MOST_VECTORS = 4;
/** Four lanes read 64 bytes in a row, and can each take a vector's row function. */
const SMALLEST_TEAM = 4;
/** So that float32 sums stay short. */
const MOST_TURNS = 256;

/** A softmax needs all its classes in one read. Runs need not, and so take this layout however many they are. */
export const isFused = (gpu: Gpu, quads: number, outputs: number): boolean =>
  4 * quads <= gpu.tuning.fusedColumns && outputs <= MOST_VECTORS;

export function fusedPass(
  space: Workspace,
  { matrix, rows, quads }: { matrix: GPUBuffer; rows: number; quads: number },
  { input, output, capacity, counts }: PassBuffers,
  { family, bindings, constants }: RowFunction,
): Dispatch[] {
  const { tuning } = space.gpu;
  const team = Math.max(SMALLEST_TEAM, 2 ** Math.ceil(Math.log2(quads / MOST_HELD)));
  const teamsInSlice = tuning.workgroup / team;
  // The batch has no say in how rows are shared out, lest it change a run's sums.
  const wanted = Math.min((quadsOf(rows) * team) / tuning.threads, MOST_TURNS);
  const turns = Math.ceil(Math.max(wanted, SLICE_ROWS / (4 * teamsInSlice)));
  const slices = Math.ceil(quadsOf(rows) / (teamsInSlice * turns));
  const partial = space.storage("partial sums", capacity * slices * 4 * quads);
  const shape = space.uniform("shape", [slices, turns]);
  const fused = byWidth(counts, MOST_VECTORS, (width) =>
    space.bind(`${family.kernel}Fused`, {
      bindings: [...bindings, shape, matrix, input, partial],
      items: slices * teamsInSlice,
      work: width * rows * (8 * quads + ROW_WORK),
      team,
      constants,
      sizes: { HELD: Math.ceil(quads / team), WIDTH: width, TEAMS: teamsInSlice, SHARES: width * tuning.workgroup },
    }),
  );
  return [fused, sumSlices(space, partial, output, 4 * quads, slices)];
}
