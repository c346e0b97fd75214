import type { GramRequest } from "../backend.ts";
import type { Gpu } from "./gpu.ts";
import type { ChosenRows, Part } from "./part.ts";
import { type Resident, unitOf } from "./pass.ts";
import { Workspace } from "./workspace.ts";

/** Numbers of scratch that one submit may use. */
const BUDGET = 2 ** 23;
/** Multiplications for one submit. A driver resets a GPU that is busy for seconds on end. */
const WORK = 2 ** 34;

export async function deviceGram(gpu: Gpu, resident: Resident, request: GramRequest): Promise<Float64Array[]> {
  const { matrix, problem } = resident;
  const { columns } = problem.design;
  const budget = Math.min(BUDGET, gpu.bindingLimit / 8);
  const units = request.weights.map(unitOf);
  const grams = units.map(() => new Float64Array(columns * columns));

  for (const part of matrix.parts) {
    const places = placesIn(part, request.rows);
    if (places.length === 0) continue;
    const rows = places.map((place) => request.rows[place] - part.first);
    const affordable = budget / Math.max(matrix.gramLength, part.rows, rows.length);
    const dispatchable = gpu.device.limits.maxComputeWorkgroupsPerDimension / columns;
    const together = Math.max(
      1,
      Math.floor(Math.min(affordable, dispatchable, WORK / (rows.length * matrix.gramLength))),
    );
    for (let first = 0; first < grams.length; first += together) {
      const weights = request.weights.slice(first, first + together).map((values, set) => {
        const scaled = new Float32Array(places.length);
        for (let k = 0; k < places.length; k++) scaled[k] = values[places[k]] / units[first + set];
        return scaled;
      });
      const result = await partGram(gpu, part, { rows, weights }, matrix.gramLength, budget);
      for (let set = 0; set < weights.length; set++) {
        const gram = grams[first + set];
        const unit = units[first + set];
        const start = set * matrix.gramLength;
        for (let j = 0; j < columns; j++) {
          for (let k = 0; k <= j; k++) gram[j * columns + k] += unit * result[start + matrix.gramIndex(j, k)];
        }
      }
    }
  }
  return grams;
}

/** The places in `rows` of those that belong to the part. */
function placesIn(part: Part, rows: Int32Array): Int32Array {
  const places = new Int32Array(rows.length);
  let count = 0;
  for (let k = 0; k < rows.length; k++) {
    if (rows[k] >= part.first && rows[k] < part.first + part.rows) places[count++] = k;
  }
  return places.subarray(0, count);
}

async function partGram(gpu: Gpu, part: Part, chosen: ChosenRows, each: number, budget: number): Promise<Float32Array> {
  const space = new Workspace(gpu);
  const sets = chosen.weights.length;
  const length = sets * each;
  try {
    return await gpu.checked(() => {
      const source = space.storage("the Gram matrix", length);
      const through = space.readable("the Gram matrix", length);
      return space.submit(part.gram(space, chosen, source, budget), sets, { source, length, through });
    });
  } finally {
    space.dispose();
  }
}
