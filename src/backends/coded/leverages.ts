// aᵀ·V·a for each row a of a design, where V is the inverse of its arrow. The rows of one code share most of the work.
import { type Arrow, cornerSize } from "../../linalg/arrow/matrix.ts";
import { forEachBlock } from "../../linalg/matrix.ts";
import type { ArrowRows, PlacedBlock } from "./arrow.ts";
import { type CodedBlock, codeCount } from "./design.ts";
import type { Pairing, Stretch } from "./stretches.ts";

/** For each code of a block, with b as the block's part of its rows: bᵀ·V·b, and V·b at the later positions. */
interface CodeProducts {
  squares: Float64Array;
  list: Float64Array;
  pairings: Pairing[];
}

function cornerProducts(
  { scales }: ArrowRows,
  inverse: Arrow,
  { block, first }: PlacedBlock,
  later: Stretch[],
): CodeProducts {
  const { table, columns, codes } = block;
  const { corner } = inverse;
  const [start, size, count] = [inverse.diagonal.length, cornerSize(inverse), codeCount(block)];
  const end = first + columns;
  const width = scales.length - end;
  const [squares, list] = [new Float64Array(count), new Float64Array(count * width)];
  const entries = new Float64Array(table ? columns : 1);
  for (let code = 0; code < count; code++) {
    const own = table ? first : first + code;
    for (let k = 0; k < entries.length; k++) entries[k] = (table ? table[code * columns + k] : 1) * scales[own + k];
    squares[code] = quadraticForm(corner, (own - start) * (size + 1), size, entries, 0, entries.length);
    for (let j = 0, at = (end - start) * size + own - start; j < width; j++, at += size) {
      let sum = 0;
      for (let k = 0; k < entries.length; k++) sum += entries[k] * corner[at + k];
      list[code * width + j] = sum * scales[end + j];
    }
  }
  const startsOf = (stretch: Stretch): Int32Array =>
    new Int32Array(count).map((_, code) => code * width + stretch.first - end);
  return { squares, list, pairings: later.map((stretch) => ({ codes, starts: startsOf(stretch), slots: undefined })) };
}

/** `products` has each row's product with the later columns, and is cleared. */
function addLeverages(
  { codes, multipliers }: CodedBlock,
  squares: Float64Array,
  products: Float64Array,
  out: Float64Array,
): void {
  for (let i = 0; i < codes.length; i++) {
    if (codes[i] < 0) continue;
    const multiplier = multipliers ? multipliers[i] : 1;
    out[i] += multiplier * (2 * products[i] + multiplier * squares[codes[i]]);
    products[i] = 0;
  }
}

/** The quadratic form of the square at `origin` in a lower triangle, on `count` of the values from `start` on. */
function quadraticForm(
  lower: Float64Array,
  origin: number,
  stride: number,
  values: Float64Array,
  start: number,
  count: number,
): number {
  let total = 0;
  for (let j = 0, row = origin; j < count; j++, row += stride) {
    let sum = 0;
    for (let k = 0; k < j; k++) sum += lower[row + k] * values[start + k];
    total += values[start + j] * (2 * sum + lower[row + j] * values[start + j]);
  }
  return total;
}

function plainLeverages({ held, layout }: ArrowRows, inverse: Arrow): Float64Array {
  const matrix = held.view();
  const [size, width] = [cornerSize(inverse), layout.corner.plainPlaces.length];
  const origin = (size - width) * (size + 1);
  const { corner } = inverse;
  const out = new Float64Array(matrix.rows);
  if (width === 0) return out;
  if (matrix.kind === "dense") {
    forEachBlock(matrix, (block, first, count) => {
      for (let i = 0; i < count; i++)
        out[first + i] = quadraticForm(corner, origin, size, block, i * matrix.columns, width);
    });
    return out;
  }
  const { rowStart, columnIndex, values } = matrix;
  for (let i = 0; i < out.length; i++) {
    for (let a = rowStart[i]; a < rowStart[i + 1]; a++) {
      for (let b = rowStart[i]; b <= a; b++)
        out[i] += (a === b ? 1 : 2) * values[a] * values[b] * corner[origin + columnIndex[a] * size + columnIndex[b]];
    }
  }
  return out;
}

export function leverages(design: ArrowRows, inverse: Arrow): Float64Array {
  const out = plainLeverages(design, inverse);
  const { diagonal, values } = design.scaleSparseRows({
    ...inverse,
    diagonal: inverse.diagonal.slice(),
    values: inverse.values.slice(),
  });
  const products = new Float64Array(out.length);
  for (const [b, placed] of design.blocks.entries()) {
    const later = design.stretches().slice(b + 1);
    const { squares, list, pairings } =
      placed.first < diagonal.length
        ? { squares: diagonal.subarray(placed.first), list: values, pairings: design.pattern.pairings[b] }
        : cornerProducts(design, inverse, placed, later);
    for (const [k, stretch] of later.entries()) stretch.dot(pairings[k], list, products);
    addLeverages(placed.block, squares, products, out);
  }
  return out;
}
