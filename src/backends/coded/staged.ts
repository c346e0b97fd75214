// Chooses which blocks of a matrix stay codes, and measures and standardises those beside a backend's other columns.
import { type Block, type BlockMatrix, flatten, type IndexedMatrix, sideBySide } from "../../linalg/blocks.ts";
import { splitOneHot } from "../../linalg/one-hot.ts";
import { gather, maxAbs, scatter } from "../../linalg/vector.ts";
import type { Backend, Staged, Staging, Transform } from "../backend.ts";
import type { Design } from "../design.ts";
import { heaviestRow } from "../reference/staged.ts";
import { type CodedBlock, type CodedDesign, type Parts, selectParts } from "./design.ts";
import { mergeSmall, type Placed } from "./merge.ts";
import { joinSums } from "./sums.ts";

/** A look-up costs about as much as this many dense columns. */
const LEAST_WIDTH = 3;

/**
 * The blocks that are quicker as codes. A Gram matrix visits each pair, so the more there are, the wider they must be.
 */
function worthCoding({ rows, columns, blocks, isTransient }: BlockMatrix): Set<Block> {
  const indexed = blocks.filter((block) => block.kind === "indexed");
  const wide = indexed.filter((block) => block.columns >= Math.max(LEAST_WIDTH, Math.sqrt(indexed.length)));
  const others = wide.reduce((left, block) => left - block.columns, columns);
  // Where the other columns are most of the work, one matrix keeps the kernels and preconditioners that suit them.
  return new Set(isTransient || (2 * others <= columns && others < rows) ? wide : []);
}

export async function stageBlocks(
  given: BlockMatrix,
  staging: Staging,
  stage: Backend["stage"],
): Promise<Staged<Design | CodedDesign>> {
  const [only, ...more] = given.blocks;
  const matrix = (only?.kind === "sparse" && more.length === 0 && splitOneHot(only)) || given;
  const wide = worthCoding(matrix);
  if (wide.size === 0) return stage(flatten(given), staging);

  let end = 0;
  const placed: Placed<Block>[] = matrix.blocks.map((block) => ({
    block,
    places: new Int32Array(block.columns).map(() => end++),
  }));
  const indexed = placed.filter(
    (one): one is Placed<IndexedMatrix> => one.block.kind === "indexed" && one.block.columns > 0,
  );
  const coded = mergeSmall(indexed, matrix.columns).filter(
    ({ block }) => wide.has(block) || !matrix.blocks.includes(block),
  );
  const codedPlaces = new Set(coded.flatMap(({ places }) => [...places]));
  const plain = placed.filter(({ places }) => places.length > 0 && !codedPlaces.has(places[0]));
  const blocks = coded
    .map(({ block, places }) => ({ ...block, places, scales: new Float64Array(places.length).fill(1) }))
    .sort((a, b) => Number(!a.table) - Number(!b.table))
    .map((block, lookup) => ({ ...block, lookup }));
  const plainPlaces = Int32Array.from(plain.flatMap(({ places }) => [...places]));
  const staged = await stage(
    flatten(
      sideBySide(
        matrix.rows,
        plain.map(({ block }) => block),
      ),
    ),
    { ...staging, use: staging.use === "sums" ? "sums" : "beside-codes" },
  );
  return withCodes(staged, { columns: matrix.columns, plainPlaces, blocks }, staging.weights);
}

function withCodes(staged: Staged, parts: Parts, weights: Float64Array): Staged<CodedDesign> {
  const full = scatter(staged.full, parts.plainPlaces, new Uint8Array(parts.columns));
  for (const { codes, multipliers, table, places } of parts.blocks) {
    // Only a table that makes up every row can take a shift.
    if (table && !multipliers && !codes.includes(-1)) for (const place of places) full[place] = 1;
  }
  return {
    full,
    sums() {
      const plain = staged.sums();
      const pivots = scatter(plain.pivots, parts.plainPlaces, new Float64Array(parts.columns));
      const row = heaviestRow(weights);
      for (const { codes, multipliers, table, places } of parts.blocks) {
        const [code, multiplier] = [codes[row], multipliers?.[row] ?? 1];
        for (let k = 0; code >= 0 && k < places.length; k++)
          pivots[places[k]] = multiplier * (table ? table[code * places.length + k] : Number(k === code));
      }
      return { ...joinSums(parts, plain, weights, pivots), pivots };
    },
    standardize(transform) {
      const { columns, plainKept, plainPlaces, blocks } = selectParts(parts, transform.kept);
      const [shifts, scales] = [gather(transform.shifts, plainPlaces), gather(transform.scales, plainPlaces)];
      const plain = staged.standardize({
        kept: plainKept,
        shifts,
        scales,
        intercept: transform.intercept || plainKept.length === 0,
      });
      return {
        kind: "coded",
        rows: plain.rows,
        columns: columns + Number(transform.intercept),
        plain,
        plainPlaces: transform.intercept ? Int32Array.from([...plainPlaces, columns]) : plainPlaces,
        blocks: blocks.map((block) => standardizeBlock(block, transform)),
      };
    },
    dispose: () => staged.dispose(),
  };
}

function standardizeBlock(block: CodedBlock, { shifts, scales }: Transform): CodedBlock {
  const { table, multipliers, places } = block;
  // A GPU holds the multipliers in float32, so their size moves into the scales.
  const unit = multipliers ? maxAbs(multipliers) || 1 : 1;
  return {
    ...block,
    table: table?.map((value, at) => value - shifts[places[at % places.length]]),
    multipliers: multipliers?.map((multiplier, i) => (block.codes[i] < 0 ? 0 : multiplier / unit)),
    scales: gather(scales, places).map((scale) => scale * unit),
  };
}
