// Dense rows go from the caller to the device in float32, and are standardised there. The host keeps no copy: it takes
// the moments as the rows go by, and reads them again for its few float64 passes.
import type { DenseMatrix } from "../../linalg/matrix.ts";
import { maxAbs } from "../../linalg/vector.ts";
import type { Measured, Staged, Staging, Transform } from "../backend.ts";
import { afterGuess, guessNarrowing, narrowedWidth } from "../narrowing.ts";
import { Arena } from "../wasm/arena.ts";
import { openHeap } from "../wasm/heap.ts";
import type { Packed } from "../wasm/packed.ts";
import { OutsideRows } from "../wasm/staged-outside.ts";
import { type DensePart, denseOnDevice, emptyParts, fillParts, selectColumns } from "./dense.ts";
import type { Gpu } from "./gpu.ts";
import { type DeviceMatrix, rowLimit } from "./part.ts";
import { borrow, quadsOf, Workspace } from "./workspace.ts";

export interface StagedOnGpu extends Staged {
  /** It follows `standardize`. Any buffers that it needs besides the staged ones go in `space`. */
  finish(space: Workspace): Promise<DeviceMatrix>;
}

export async function stageOnGpu(
  gpu: Gpu,
  matrix: DenseMatrix,
  outputs: number,
  { weights, signal }: Staging,
): Promise<StagedOnGpu> {
  const [arena, raw] = [new Arena(await openHeap()), new Workspace(gpu)];
  const dispose = (): void => {
    raw.dispose();
    arena.dispose();
  };
  try {
    const rows = new OutsideRows(arena, matrix);
    const guess = guessNarrowing(matrix);
    const width = narrowedWidth(matrix.columns);
    const parts = await emptyParts(raw, { rows: matrix.rows, columns: width }, rowLimit(gpu, outputs, width));
    const measured = await fillParts(raw, parts, (sink) => rows.read(weights, guess, sink), signal);
    let left: ReturnType<typeof afterGuess> & { onHost: Packed };
    return {
      ...rows.staged(measured as Measured, (onHost, transform) => {
        left = { ...afterGuess(guess, transform), onHost };
      }),
      async finish(space) {
        const { rest, again, onHost } = left;
        if (again) await fillParts(raw, parts, (sink) => rows.read(undefined, again, sink), signal);
        const rowSquares = await standardize(gpu, parts, rest, matrix.columns);
        onHost.squares = arena.store(Float64Array, rowSquares, onHost.paddedRows);
        const chosen = rest.intercept ? Int32Array.from([...rest.kept, matrix.columns]) : rest.kept;
        const whole = denseOnDevice(parts, matrix.rows, chosen.length, Math.sqrt(maxAbs(rowSquares)));
        if (chosen.at(-1) === chosen.length - 1 && 4 * quadsOf(chosen.length) === width) return whole;
        const copy = await gpu.checked(() => selectColumns(space, whole, chosen));
        raw.dispose();
        return copy;
      },
      dispose,
    };
  } catch (error) {
    dispose();
    throw error;
  }
}

/** The host's side of shaders/standardize.wgsl. Columns keep their places, and any ones go to the column `last`. */
async function standardize(
  gpu: Gpu,
  parts: DensePart[],
  { kept, shifts, scales, intercept }: Transform,
  last: number,
): Promise<Float64Array> {
  const changes = new Float32Array(8 * parts[0].quads);
  const set = (j: number, scale: number, offset: number): void => {
    changes[2 * (j & ~3) + (j & 3)] = scale;
    changes[2 * (j & ~3) + (j & 3) + 4] = offset;
  };
  for (let k = 0; k < kept.length; k++) set(kept[k], scales[k], -shifts[k] * scales[k]);
  set(last, 0, Number(intercept));

  const squares = new Float64Array(parts.reduce((sum, { rows }) => sum + rows, 0));
  for (const { matrix, first, rows, quads } of parts) {
    const found = await borrow(gpu, (space) => {
      const source = space.storage("the rows' squares", rows);
      const bindings = [space.uniform("shape", [rows, quads]), matrix, space.filled("scales", changes), source];
      const dispatch = space.bind("standardize", {
        bindings,
        items: rows,
        work: 8 * rows * quads,
        team: gpu.teamFor(quads),
      });
      return space.submit([dispatch], 1, { source, length: rows, through: space.readable("the rows' squares", rows) });
    });
    squares.set(found, first);
  }
  return squares;
}
