// Drivers have been known to answer with zeros and no error, so one pass is checked against float64 first.
import { DeviceError } from "../../errors.ts";
import { addScaled, ascending, gather, norm, scatter } from "../../linalg/vector.ts";
import { seededUniform } from "../../random.ts";
import type { LoadedProblem, Outcomes } from "../backend.ts";
import type { Gpu } from "./gpu.ts";
import type { DeviceMatrix } from "./part.ts";
import { deviceGradient, deviceSandwich } from "./round-trip.ts";

/** The device reads all rows, but only this many of each part have any weight, which spares the host a pass. */
const ROWS_CHECKED = 64;

/** They are at even distances, from the part's first row to its last. */
function checkedRows({ parts }: DeviceMatrix): Int32Array {
  const spread = parts.flatMap(({ first, rows }) =>
    Array.from({ length: ROWS_CHECKED }, (_, k) => first + Math.round((k * (rows - 1)) / (ROWS_CHECKED - 1))),
  );
  return Int32Array.from(new Set(spread));
}

export async function verify(gpu: Gpu, matrix: DeviceMatrix, outcomes: Outcomes, host: LoadedProblem): Promise<void> {
  const { family, targets, offsets } = outcomes;
  const size = matrix.largest || 1;
  const uniform = seededUniform(1);
  const x = Float64Array.from({ length: family.outputs * matrix.width }, () => (2 * uniform() - 1) / size);
  const rows = checkedRows(matrix);
  // A row of little weight may have a slope far beyond the others', so those keep their proportions.
  const given = gather(outcomes.weights, rows);
  const total = given.reduce((sum, weight) => sum + weight);
  const weights = given.map((weight) => (total > 0 ? weight / total : 0));

  const few = await host.onRows(rows, {
    family,
    weights,
    targets: gather(targets, rows),
    offsets: offsets && gather(offsets, rows),
  });
  try {
    // A point at random may lie outside the domain of a link.
    const hasGradient = family.kernel && !family.needsPositiveEta;
    const expected = hasGradient ? few.gradient(x) : await few.sandwich({ rows: ascending(rows.length), weights }, x);
    const found = await (hasGradient
      ? deviceGradient(gpu, matrix, { ...outcomes, weights: scatter(weights, rows, new Float64Array(matrix.rows)) }, x)
      : deviceSandwich(gpu, matrix, { rows, weights }, x));
    if (norm(addScaled(found, -1, expected)) <= 1e-3 * norm(expected) + 1e-5 * size * Math.sqrt(family.outputs)) return;
  } finally {
    few.dispose();
  }
  throw new DeviceError(
    "The GPU's gradient disagrees with the CPU's, so its driver cannot be trusted with this problem.",
  );
}
