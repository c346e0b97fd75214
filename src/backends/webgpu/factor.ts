// The host's side of shaders/cholesky.wgsl. The factor comes back, since each step's two solves are short and serial.
import type { Factor } from "../../linalg/cholesky.ts";
import { givenFactor } from "../wasm/factor.ts";
import { openHeap } from "../wasm/heap.ts";
import type { Gpu } from "./gpu.ts";
import { columnPlace, cornersOf, rowPlace, TILE, triangle, unpackTiles } from "./tiles.ts";
import { borrow, type Dispatch, type Workspace } from "./workspace.ts";

/** The host factors a smaller matrix in less time than it takes to send it. */
const LEAST_SIZE = 256;
/** Float32 errs by about a hundredth of a pivot that is this share of its diagonal entry. */
const LEAST_PIVOT = 1e-4;

function packRow(lower: Float64Array, inverses: Float64Array, j: number, packed: Float32Array): void {
  const from = j * inverses.length;
  const to = rowPlace(j);
  const inverse = inverses[j];
  for (let k = 0; k < j; k++) packed[(to + columnPlace(k)) | 0] = lower[(from + k) | 0] * inverse * inverses[k];
}

/** The matrix scaled to a diagonal of ones, which goes on to the end of its last tile. */
function packScaled(lower: Float64Array, roots: Float64Array, side: number): Float32Array {
  const size = roots.length;
  const inverses = roots.map((root) => 1 / root);
  const packed = new Float32Array(TILE * triangle(side));
  for (let j = 0; j < 8 * side; j++) packed[rowPlace(j) + columnPlace(j)] = 1;
  for (let j = 0; j < size; j++) packRow(lower, inverses, j, packed);
  return packed;
}

function factorTiles(space: Workspace, packed: Float32Array, side: number): Promise<Float32Array> {
  const { length } = packed;
  const source = space.storage("the factor", length);
  const bindings = [
    space.uniform("side", [side]),
    space.storage("turns", 2),
    space.filled("the Hessian", packed),
    source,
  ];
  const panel = space.bindOnce("choleskyPanel", { bindings });
  const update = space.bindOnce("choleskyUpdate", {
    bindings: [...bindings, space.filled("tiles", cornersOf(triangle(side)))],
  });
  const dispatches: Dispatch[] = [];
  for (let left = side; left > 0; left--) {
    const tiles = triangle(left - 1);
    dispatches.push(panel({ items: left, work: 8 * TILE * left }), update({ items: tiles, work: 8 * TILE * tiles }));
  }
  return space.submit(dispatches, 1, { source, length, through: space.readable("the factor", length) });
}

/** `Squares.roughFactor` has the arguments. */
export async function deviceFactor(gpu: Gpu, lower: Float64Array, diagonal: Float64Array): Promise<Factor | undefined> {
  const size = diagonal.length;
  const side = Math.ceil(size / 8);
  if (size < LEAST_SIZE || 4 * TILE * triangle(side) > gpu.bindingLimit) return undefined;
  const roots = diagonal.map(Math.sqrt);
  const packed = await borrow(gpu, (space) => factorTiles(space, packScaled(lower, roots, side), side));
  for (let j = 0; j < size; j++) if (!(packed[rowPlace(j) + columnPlace(j)] ** 2 > LEAST_PIVOT)) return undefined;
  return givenFactor(await openHeap(), size, (square, stride) => unpackTiles(packed, roots, square, stride));
}
