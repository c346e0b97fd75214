// The checks that every backend must pass. It needs neither vitest nor Node, so it also runs inside a browser:
//   for (const { name, run } of PARITY_CASES) await run({ backend: "webgpu" });
// A case throws when it fails. So does any WebGPU validation error, since a named backend reports those.
import { placeProblem, stageMatrix } from "../../src/backends/select.ts";
import { sideBySide } from "../../src/linalg/blocks.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import {
  changeAt,
  distance,
  dot,
  evaluationAt,
  gradientAt,
  gramOf,
  makeProblem,
  movesOf,
  plus,
  randomVector,
  range,
  size,
} from "./oracle.ts";

const FLOAT32 = 2 ** -23;
const FLOAT64 = 2 ** -52;
const LAMBDA = 0.01;
/** `wasm` rounds dense terms to whole numbers of length 32,000. A product is then off by 1.3e-5 or so, at random. */
const INTEGERS = 5 * 1.3e-5;
/** The 504 equal terms of an intercept all round the same way, each by up to half of one in 32,000/√504. */
const EQUAL_INTEGERS = Math.sqrt(504) / 32_000;

const changesOnDevice = (backend, { family }) => backend === "webgpu" && family.kernel !== undefined;

function roughness(backend, { design }) {
  if (design.kind === "coded") return 1024 * FLOAT64;
  if (backend === "webgpu") return 16 * FLOAT32;
  return backend === "wasm" && design.kind === "dense" ? INTEGERS : 1024 * FLOAT64;
}

function within(what, error, allowed) {
  if (!(error <= allowed)) throw new Error(`${what} is off by ${error}, and at most ${allowed} is allowed`);
}

const largestEta = (problem, x) => evaluationAt(problem, x).etas.reduce((a, z) => Math.max(a, Math.abs(z)), 0);

/** A few dozen roundings; and a linear predictor's own rounding error passes through exp as a relative one. */
const tolerance = (epsilon, eta) => epsilon * (64 + 4 * eta);

/** A point whose linear predictors are about `eta`. */
const pointOf = ({ outputs, design }, eta, seed) =>
  randomVector(outputs * design.columns, eta / Math.sqrt(design.columns), seed);

async function checkGradient(loaded, problem, x, backend) {
  const eta = largestEta(problem, x);
  const gradient = gradientAt(problem, x);
  // Its terms may cancel, so its error is relative to a row.
  const scale = Math.sqrt(x.length);
  const allowed = tolerance(FLOAT64, eta);
  within("the gradient", distance(loaded.gradient(x), gradient), allowed * scale);

  const expected = evaluationAt(problem, x);
  const rows = Math.sqrt(expected.etas.length);
  within("the loss", Math.abs(loaded.loss(x) - expected.loss), allowed * (1 + expected.loss));
  within("the linear predictors", distance(loaded.linearPredictors(x), expected.etas), allowed * rows);
  within("the curvatures", distance(loaded.curvatures(x), expected.curvatures), allowed * rows);
  const squares = problem.table.map((row) => dot(row, row));
  within("the rows' squares", distance(loaded.rowSquares(), squares), 64 * FLOAT32 * size(squares));

  if (!changesOnDevice(backend, problem) || problem.design.kind === "coded") return;
  const penalised = plus(gradient, LAMBDA, x);
  const error = distance(await loaded.deviceGradient(x, LAMBDA), penalised);
  within("the device's gradient", error, FLOAT32 * (8 * scale + 64 * size(penalised)));
}

/** Moves that follow one another from far below float32's resolution to far into saturation, then a new anchor. */
async function checkChange(loaded, problem, start, backend) {
  const source = movesOf(loaded);
  const short = [1e-60, 1e-12, 1e-6, 0.01, 0.4];
  // A loss with no bound on its slope has its own test of long moves.
  for (const lengths of problem.power === undefined ? [[...short, 3, 1e-9], [40], [3000]] : [[...short, 1e-9]]) {
    let x = start;
    await source.gradient(x);
    for (const [seed, length] of lengths.entries()) {
      const s = pointOf(problem, length, seed + 10);
      const next = plus(x, 1, s);
      const expected = changeAt(problem, x, s);
      const eta = Math.max(largestEta(problem, x), largestEta(problem, next));
      if (changesOnDevice(backend, problem) && problem.design.kind !== "coded") {
        // Slopes below 1e-30 are lost to float32's range.
        const allowed = tolerance(FLOAT32, eta) * size(expected) + 1e-30 * size(s);
        within(`the change for a move of ${length}`, distance(await source.change(s), expected), allowed);
      } else {
        const change = plus(await source.gradient(next), -1, await source.gradient(x));
        const allowed = tolerance(FLOAT64, eta) * Math.sqrt(x.length);
        within(`the change for a move of ${length}`, distance(change, expected), allowed);
      }
      x = next;
    }
  }
}

/** Estimates from nothing, from one another, and from a float64 gradient, with the loss that goes with each. */
async function checkEstimates(loaded, problem, start, backend) {
  if (changesOnDevice(backend, problem) && !loaded.estimate) throw new Error("the device gives no estimates");
  if (!loaded.estimate) return;
  const fresh = await loaded.withResponse(problem);
  try {
    let x = start;
    for (const [seed, length] of [0, 0.3, 1e-3, 0.1].entries()) {
      if (seed === 3) fresh.gradient(x);
      x = plus(x, 1, pointOf(problem, length, seed + 20));
      const expected = evaluationAt(problem, x);
      const allowed = tolerance(FLOAT32, largestEta(problem, x));
      const rows = Math.sqrt(expected.etas.length);
      const gradient = gradientAt(problem, x);
      within("an estimate", distance(await fresh.estimate(x), gradient), allowed * Math.sqrt(x.length));
      within("its loss", Math.abs(fresh.loss(x) - expected.loss), allowed * (1 + expected.loss));
      within("its linear predictors", distance(fresh.linearPredictors(x), expected.etas), allowed * rows);
      within("its curvatures", distance(fresh.curvatures(x), expected.curvatures), allowed * rows);
    }
    const exact = tolerance(FLOAT64, largestEta(problem, x)) * Math.sqrt(x.length);
    within("the gradient after an estimate", distance(fresh.gradient(x), gradientAt(problem, x)), exact);
    if (await fresh.estimate(x)) throw new Error("an estimate was given where the gradient was known");
  } finally {
    fresh.dispose();
  }
}

/** One run's norms through a few steps, and its point after them. */
async function checkRun(iterate, problem, start, stepsize, epsilon) {
  let x = start;
  for (const steps of [3, 1]) {
    let g = plus(gradientAt(problem, x), LAMBDA, x);
    const allowed = 4 * tolerance(epsilon, largestEta(problem, x));
    const first = size(g);
    within("‖g‖ after a refresh", Math.abs((await iterate.refresh()) - first), allowed * first);
    for (let k = 0; k < steps; k++) {
      const s = g.map((value) => -stepsize * value);
      const v = plus(changeAt(problem, x, s), LAMBDA, s);
      // The error in g, and so in s, is relative to g at the refresh.
      const inherited = (4 * epsilon * first) / size(g);
      x = plus(x, 1, s);
      g = plus(g, 1, v);
      const reading = await iterate.step(stepsize);
      // A float64 backend subtracts two gradients, so its v carries their rounding.
      const vError = (allowed + inherited) * size(v) + 64 * FLOAT64 * first;
      within("‖s‖", Math.abs(reading.sNorm - size(s)), allowed * stepsize * first);
      within("‖v‖", Math.abs(reading.vNorm - size(v)), vError);
      within("sᵀv", Math.abs(reading.sDotV - dot(s, v)), vError * size(s));
      within("‖g‖", Math.abs(reading.gradientNorm - size(g)), allowed * first);
    }
    await iterate.refresh();
    within("x", distance(iterate.x, x), allowed * steps * stepsize * first + FLOAT64 * size(x));
    x = iterate.x.slice();
  }
}

async function checkNorms(loaded, problem, start, backend) {
  if (problem.outputs > 1) return;
  const epsilon = backend === "reference" ? FLOAT64 : FLOAT32;
  for (const count of [1, 11]) {
    const runs = (await loaded.iterates(start, LAMBDA, count)).map((iterate, run) =>
      checkRun(iterate, problem, start, 0.5 / 1.5 ** run, epsilon).finally(() => iterate.close?.()),
    );
    await Promise.all(runs);
  }
}

async function checkGram(loaded, problem, _x, backend) {
  const { rows: height, columns } = problem.design;
  for (const rows of [range(height), range(height).filter((i) => i % 3 === 0)].map((list) => Int32Array.from(list))) {
    const signed = randomVector(rows.length, 1, 3);
    const weights = [
      signed.map(() => 1 / rows.length),
      signed.map(Math.abs),
      signed.map((value) => 1e-15 * Math.exp(8 * value)),
      signed.map((value) => 1e-20 * Math.abs(value)),
      signed.map(() => 0),
    ];
    for (const exact of [false, true]) {
      const grams = await loaded.gram({ rows, weights, exact });
      const allowed = exact ? 1024 * FLOAT64 : roughness(backend, problem);
      for (const [set, values] of weights.entries()) {
        const expected = gramOf(problem, rows, values);
        const scale = expected;
        for (let j = 0; j < columns; j++) {
          for (let k = 0; k <= j; k++) {
            const error = Math.abs(grams[set][j * columns + k] - expected[j * columns + k]);
            const diagonal = Math.sqrt(scale[j * columns + j]) * Math.sqrt(scale[k * columns + k]);
            const isEven = allowed === INTEGERS && problem.isNarrowed && j === columns - 1;
            const most = (isEven ? EQUAL_INTEGERS : allowed) * diagonal;
            if (!(error <= most)) within(`Gram ${set} at ${j}, ${k}`, error, most);
          }
        }
      }
    }
  }
}

async function checkProducts(loaded, problem, _x, backend) {
  const { table, design } = problem;
  const { rows, columns } = design;
  const expectNear = (what, actual, expected, epsilon = FLOAT64) => {
    within(`${what}'s length`, Math.abs(actual.length - expected.length), 0);
    within(what, distance(actual, expected), 256 * epsilon * (1 + size(expected)));
  };
  const columnOf = (j) => table.map((row) => row[j]);
  const vectors = range(3).map((seed) => randomVector(columns, 1, seed));
  const rowVectors = range(3).map((seed) => randomVector(rows, 1, seed));
  const joined = (list) => Float64Array.from(list.flatMap((vector) => [...vector]));
  const times = (v) => table.map((row) => dot(row, v));
  const back = (r) => range(columns).map((j) => dot(columnOf(j), r));
  expectNear("A·v", loaded.multiply(joined(vectors)), vectors.flatMap(times));
  expectNear("Aᵀ·r", loaded.multiplyTransposed(joined(rowVectors)), rowVectors.flatMap(back));

  const weights = rowVectors[0].map((value, i) => (i % 3 === 1 ? 0 : Math.abs(value)));
  const chosen = Int32Array.from(range(rows).filter((i) => weights[i] > 0));
  const sandwich = await loaded.sandwich({ rows: chosen, weights: weights.filter(Boolean) }, joined(vectors));
  const sandwichEpsilon = backend === "webgpu" || problem.isNarrowed ? FLOAT32 : FLOAT64;
  const imageOf = (v) => back(times(v).map((product, i) => weights[i] * product));
  expectNear("AᵀWA·v", sandwich, vectors.flatMap(imageOf), sandwichEpsilon);

  // A sketch's vectors are more than one read of the matrix takes, and these are more than one pass.
  if (rows * columns <= 1024) {
    const many = range(35).map((seed) => randomVector(columns, 1, seed));
    const images = await loaded.sandwich({ rows: chosen, weights: weights.filter(Boolean) }, joined(many));
    expectNear("AᵀWA·V", images, many.flatMap(imageOf), sandwichEpsilon);
  }

  const pivots = (design.plain ?? design).kind === "dense" ? vectors[1] : undefined;
  const sums = (power) =>
    range(columns).map((j) =>
      dot(
        weights,
        columnOf(j).map((value) => (value - (pivots?.[j] ?? 0)) ** power),
      ),
    );
  expectNear("Σw·a", loaded.columnSums(weights, pivots).first, sums(1));
  expectNear("Σw·a²", loaded.columnSums(weights, pivots).second, sums(2));

  if (design.kind !== "dense" || rows > 300) return;
  const columnWeights = vectors[0].map(Math.abs);
  const product = (i, k) =>
    dot(
      table[i].map((value, j) => value * columnWeights[j]),
      table[k],
    );
  const gram = await loaded.rowGram(columnWeights);
  const lengths = range(rows).map((i) => Math.sqrt(product(i, i)));
  const allowed = backend === "reference" ? 1024 * FLOAT64 : INTEGERS;
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k <= i; k++)
      within("AWAᵀ", Math.abs(gram[i * rows + k] - product(i, k)), allowed * lengths[i] * lengths[k]);
  }
}

/** Some of the columns, and other weights, each against the same problem written out. */
async function checkVariants(loaded, problem, _x, backend) {
  const columns = range(problem.design.columns).filter((j) => j % 3 !== 1);
  const table = problem.table.map((row) => columns.map((j) => row[j]));
  const weights = problem.weights.toReversed();
  const variants = [
    [
      await loaded.restrict(Int32Array.from(columns)),
      { table, design: { ...problem.design, columns: columns.length } },
    ],
    [await loaded.withResponse({ ...problem, weights }), { weights }],
  ];
  for (const [variant, changes] of variants) {
    const changed = { ...problem, ...changes };
    const x = pointOf(changed, 0.5, 4);
    const expected = gradientAt(changed, x);
    const allowed = tolerance(FLOAT64, largestEta(changed, x)) * Math.sqrt(x.length);
    within("a variant's gradient", distance(variant.gradient(x), expected), allowed);
    const s = pointOf(changed, 0.1, 5);
    if (changesOnDevice(backend, problem)) {
      const change = changeAt(changed, x, s);
      within(
        "a variant's change",
        distance(plus(await variant.estimate(plus(x, 1, s)), -1, expected), change),
        256 * FLOAT32 * size(change) + allowed,
      );
    }
    if (table.length * columns.length <= 1024) {
      for (const check of [checkGram, checkProducts]) await check(variant, changed, x, backend);
    }
    variant.dispose();
  }
}

/** `loaded` holds `problem` on the named backend. */
export async function checkLoaded(loaded, problem, backend, eta = 1) {
  const x = pointOf(problem, eta, 2);
  for (const check of [checkGradient, checkChange, checkEstimates, checkNorms, checkGram, checkProducts, checkVariants])
    await check(loaded, problem, x, backend);
}

const SHAPES = [
  { rows: 1, columns: 1 },
  { rows: 1, columns: 9 },
  { rows: 37, columns: 1 },
  { rows: 64, columns: 16 },
  { rows: 259, columns: 19, weighted: true },
  { rows: 1031, columns: 7, bare: true },
  { rows: 6, columns: 131 },
  { rows: 101, columns: 13, eta: 100 },
  { rows: 101, columns: 13, eta: 1e4 },
  { rows: 1, columns: 2, outputs: 3 },
  { rows: 131, columns: 10, outputs: 7, weighted: true },
  { rows: 23, columns: 33, outputs: 11 },
  { rows: 101, columns: 13, outputs: 4, eta: 100 },
  { rows: 67, columns: 5, offset: true },
  ...[0, 1, 1.3, 2].map((power) => ({ rows: 67, columns: 5, power, weighted: true, offset: power !== 2, eta: 0.5 })),
  { rows: 131, columns: 5, coded: true, weighted: true, offset: true },
  { rows: 37, columns: 2, coded: true, outputs: 3 },
  { rows: 1031, columns: 8, coded: true, power: 1, eta: 0.5 },
  { rows: 67, columns: 5, hosted: true, weighted: true, offset: true },
  { rows: 23, columns: 3, hosted: true, coded: true, outputs: 3 },
];

const LOADED_CASES = SHAPES.flatMap(({ eta, ...shape }) =>
  [false, true].map((sparse) => ({
    name: [
      `${sparse ? "sparse" : "dense"} ${shape.rows} × ${shape.columns}`,
      shape.outputs && `${shape.outputs} classes`,
      shape.power !== undefined && `a variance of power ${shape.power}`,
      shape.coded && "with blocks of codes",
      shape.hosted && "with no kernel",
      shape.offset && "offsets",
      shape.weighted && "weighted",
      eta && `etas of ${eta}`,
    ]
      .filter(Boolean)
      .join(", "),
    /** `options` names a backend, and may give a device. */
    async run(options) {
      const problem = makeProblem({ ...shape, sparse });
      if (shape.hosted) problem.family = { ...problem.family, kernel: undefined };
      const { loaded } = await placeProblem(problem, options);
      try {
        await checkLoaded(loaded, problem, options.backend, eta);
      } finally {
        loaded.dispose();
      }
    },
  })),
);

/**
 * The problem's own columns come from raw ones, which are spread and shifted by powers of two and have some others
 * between them. Its last column becomes the intercept.
 */
function asRaw(problem, Type, hasGaps) {
  const { table } = problem;
  const count = table[0].length - 1;
  const kept = Int32Array.from(range(count), (k) => (hasGaps ? k + Math.floor(k / 5) + Number(k > 6) : k));
  const columns = kept[count - 1] + 1 + Number(hasGaps);
  const [shifts, scales] = [(k) => 3 * (k % 4), (k) => 2 ** ((k % 5) - 2)].map((of) =>
    Float64Array.from(range(count), of),
  );
  const values = new Type(table.length * columns).fill(1e30);
  for (const [i, row] of table.entries()) {
    for (const [k, j] of kept.entries()) {
      values[i * columns + j] = row[k] / scales[k] + shifts[k];
      row[k] = (values[i * columns + j] - shifts[k]) * scales[k];
    }
    row[count] = 1;
  }
  return { matrix: denseMatrix(table.length, columns, values), transform: { kept, shifts, scales, intercept: true } };
}

/** Rows that a backend reads again from the caller. The largest shapes fill a window several times. */
const STAGED_CASES = [
  { rows: 3, columns: 2, Type: Float32Array },
  { rows: 21, columns: 70, Type: Float32Array, hasGaps: true, outputs: 3 },
  { rows: 67, columns: 9, Type: Float32Array, power: 1, offset: true, weighted: true },
  { rows: 67, columns: 5, Type: Float32Array, hosted: true },
  { rows: 4099, columns: 37, Type: Float64Array, hasGaps: true, weighted: true },
  { rows: 12_003, columns: 12, Type: Float32Array },
].map(({ Type, hasGaps = false, ...shape }) => ({
  name: `${shape.rows} × ${shape.columns} staged from a ${Type.name}${hasGaps ? ", with columns left out" : ""}`,
  async run(options) {
    const problem = makeProblem(shape);
    if (shape.hosted) problem.family = { ...problem.family, kernel: undefined };
    const { matrix, transform } = asRaw(problem, Type, hasGaps);
    const staging = { weights: problem.weights, use: "one-fit" };
    const staged = await stageMatrix(sideBySide(matrix.rows, [matrix]), problem.outputs, options, staging);
    const { loaded } = await staged.place({ ...problem, design: staged.standardize(transform) });
    try {
      if (options.backend !== "reference" && loaded.view().values) throw new Error("there is a float64 copy");
      await checkLoaded(loaded, { ...problem, isNarrowed: options.backend !== "reference" }, options.backend, 0.5);
    } finally {
      loaded.dispose();
      staged.dispose();
    }
  },
}));

export const PARITY_CASES = [...LOADED_CASES, ...STAGED_CASES];
