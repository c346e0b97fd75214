// Seeded regression problems that are awkward in the ways that real data are, and the check of a fit to one.
import { fit } from "../../src/index.ts";
import { normal, seededUniform } from "../../src/random.ts";
import { isSeparable, shortfall } from "./optimum.ts";
import { toCsr } from "./problems.ts";

const list = (length, entry) => Array.from({ length }, (_, i) => entry(i));

function dice(seed) {
  const uniform = seededUniform(seed);
  const between = (low, high) => low + (high - low) * uniform();
  return {
    uniform,
    normal: () => normal(uniform),
    chance: (share) => uniform() < share,
    whole: (low, high) => Math.floor(between(low, high + 1)),
    power: (low, high) => 10 ** between(low, high),
    pick: (choices) => choices[Math.floor(between(0, choices.length))],
  };
}

/** Each column is a function of a normal signal, which is what the target depends on. */
function drawColumns(draw, rows, count, density, mostShift) {
  const common = list(rows, draw.normal);
  const [shared, scales] = [draw.pick([0, 0, 0.7, 3]), draw.pick([0, 2, 8])];
  const shapes = [
    (z) => z,
    (z) => Math.exp(z * 3),
    (z) => z / Math.abs(draw.normal()),
    (z) => Number(z > 1.5),
    (z) => Math.round(Math.abs(z) * 2),
  ];
  const [isAwkward, isClose, isShifted] = [0.6, 0.3, 0.25].map(draw.chance);
  const columns = [];
  for (let j = 0; j < count; j++) {
    const signal = common.map((value) => (shared * value + draw.normal()) / Math.hypot(1, shared));
    const earlier = isClose && draw.chance(0.4) && draw.pick(columns);
    const scale = draw.power(-scales, scales);
    if (earlier && !earlier.isSpecial) {
      const apart = draw.pick([0, draw.power(-7, -2), draw.power(-7, -2)]);
      const values = earlier.values.map((value, i) => scale * value * (1 + apart * signal[i]));
      columns.push({ signal, values, isSpecial: true });
      continue;
    }
    const shape = isAwkward ? draw.pick(shapes) : shapes[0];
    const shift = isShifted && density === 1 && draw.chance(0.4) ? draw.power(0, mostShift) : 0;
    const values = signal.map((z) => (draw.chance(density) ? scale * (shape(z) + shift) : 0));
    if (isAwkward && draw.chance(0.05)) values[draw.whole(0, rows - 1)] = scale * draw.power(3, 7);
    columns.push({ signal, values, isSpecial: shift > 0 });
  }
  return columns;
}

/** A factor with some rare levels, as the level of each row and as its one-hot columns. */
function drawFactor(draw, rows, name, most) {
  const [count, skew] = [draw.whole(3, most), draw.pick([1, 1, 3])];
  const cells = list(rows, () => `level ${Math.floor(count * draw.uniform() ** skew)}`);
  const columns = [...new Set(cells)].map((level) => {
    const values = cells.map((cell) => Number(cell === level));
    return { name: `${name}=${level}`, signal: values, values };
  });
  return { name, cells, columns };
}

function drawCount(draw, mean) {
  if (mean > 50) return Math.round(mean + Math.sqrt(mean) * draw.normal());
  let count = -1;
  for (let waited = 0; waited < mean; count++) waited -= Math.log(1 - draw.uniform());
  return count;
}

function drawTargets(draw, kind, etas) {
  const [unit, level] = [draw.pick([1, 1, draw.power(-8, 8)]), draw.pick([0, 0, -3, 3])];
  const wait = () => -Math.log(1 - draw.uniform());
  const noise = draw.pick([draw.normal, () => 1e-4 * draw.normal(), () => draw.normal() / draw.normal()]);
  const target = {
    gaussian: ([eta]) => unit * (eta + noise() + 100 * level),
    logistic: ([eta]) => Number(draw.chance(1 / (1 + Math.exp(-eta - level)))),
    softmax(scores) {
      const noisy = scores.map((score, c) => score + (c === 0 ? level : 0) - Math.log(wait()));
      return noisy.indexOf(Math.max(...noisy));
    },
    poisson: ([eta]) => drawCount(draw, Math.exp(eta + level)),
    tweedie: ([eta]) => unit * drawCount(draw, Math.exp(eta + level)) * wait(),
    gamma: ([eta]) => unit * Math.exp(eta) * wait(),
  }[kind];
  // The first rows see to it that every class occurs, and that no target is constant.
  const seen = kind === "softmax" ? etas[0].length : kind === "gaussian" || kind === "gamma" ? 0 : 2;
  return etas.map((row, i) => (i < seen ? i * (kind === "tweedie" ? unit : 1) : target(row)));
}

export function drawProblem(seed) {
  const draw = dice(seed);
  const kind = draw.pick(["gaussian", "logistic", "logistic", "softmax", "poisson", "tweedie", "gamma"]);
  const outputs = kind === "softmax" ? draw.whole(3, 4) : 1;
  const storage = draw.pick(["dense", "dense", "sparse", "factors"]);
  const isWide = draw.chance(0.2);
  const rows = isWide ? draw.whole(12, 40) : Math.round(draw.power(1.3, draw.pick([2.3, 2.3, 3.3])));
  const width = isWide ? Math.round(draw.power(1.7, 2.6) / outputs) : draw.whole(1, 9);

  const intercept = draw.chance(0.8);
  // With no intercept to take them away, larger means put a wide problem's condition number past what float64 holds.
  const mostShift = isWide && !intercept ? 3 : 6;
  const density = storage === "sparse" ? draw.pick([0.15, 0.5, 1]) : 1;
  const numbers = drawColumns(draw, rows, storage === "factors" ? draw.whole(0, 3) : width, density, mostShift);
  const levels = isWide ? rows : Math.min(12, rows / 4);
  const factors = list(storage === "factors" ? draw.whole(1, isWide ? 5 : 2) : 0, (k) =>
    drawFactor(draw, rows, `f${k}`, levels),
  );
  const columns = [...numbers.map((column, j) => ({ ...column, name: `x${j}` })), ...factors.flatMap((f) => f.columns)];

  const strength = draw.pick([0.3, 1, 1, 3]) / Math.sqrt(columns.length);
  const effects = list(outputs, () => columns.map(() => strength * draw.normal()));
  const [offsetSpread, offsetCentre] = [draw.pick([0.3, 2]), draw.pick([0, 0, 6])];
  const offset = outputs === 1 && draw.chance(0.3) ? list(rows, () => offsetSpread * draw.normal()) : undefined;
  const etas = list(rows, (i) =>
    effects.map((beta) => beta.reduce((sum, effect, j) => sum + effect * columns[j].signal[i], offset?.[i] ?? 0)),
  );
  const spread = draw.pick([0, 0, 1, 4]);
  const lambda = !isWide && draw.chance(0.4) ? 0 : draw.power(-6, 0);
  return {
    kind,
    outputs,
    storage,
    columns,
    factors,
    X: list(rows, (i) => columns.map(({ values }) => values[i])),
    y: drawTargets(draw, kind, etas),
    offset: offset?.map((value) => value + offsetCentre),
    weights: spread ? list(rows, () => draw.power(-spread, spread)) : undefined,
    intercept,
    standardize: draw.chance(0.75),
    lambda,
    l1Ratio: lambda === 0 ? 0 : draw.pick([0, 0, 0.5, 1]),
  };
}

/** The same columns, rounded and given as float32 rows, whose steps are then taken in float32 on any backend. */
export function inFloat32(problem) {
  const columns = problem.columns.map(({ values, ...column }, j) => ({
    ...column,
    name: `x${j}`,
    values: values.map(Math.fround),
  }));
  return { ...problem, storage: "float32", columns, X: problem.X.map((row) => row.map(Math.fround)) };
}

export function fitDrawn(problem, more) {
  const { kind, storage, columns, factors, X, y, offset, weights, intercept, standardize, lambda, l1Ratio } = problem;
  const family = kind === "logistic" || kind === "softmax" ? "binomial" : kind;
  const options = { family, offset, weights, intercept, standardize, lambda, l1Ratio, ...more };
  if (kind === "tweedie") options.power = 1.5;
  if (storage === "float32")
    return fit(
      X.map((row) => Float32Array.from(row)),
      y,
      options,
    );
  if (storage !== "factors") return fit(storage === "sparse" ? toCsr(X) : X, y, options);
  const numbers = columns.filter(({ name }) => !name.includes("="));
  const table = [
    ...numbers.map(({ name, values }) => [name, values]),
    ...factors.map(({ name, cells }) => [name, cells]),
  ];
  const types = table.map(([name], k) => [name, k < numbers.length ? "number" : "category"]);
  return fit(Object.fromEntries(table), y, { ...options, types: Object.fromEntries(types) });
}

/** The share of its objective by which a fit may miss the optimum, and that of the objective with no coefficients. */
const MISS = 1e-7;
const MISS_OF_EMPTY = 1e-9;

/** What is wrong with the fit, if anything. */
export function faultOf(problem, model) {
  const separable = problem.lambda === 0 && isSeparable(problem);
  if (model.reason !== (separable ? "separable" : "converged"))
    return `${model.reason}, where separable is ${separable}`;
  if (separable) return undefined;
  const places = problem.columns.map(({ name }) => model.features.indexOf(name));
  const coefficients = model.coefficients.flatMap((row, c) => [...places.map((j) => row[j] ?? 0), model.intercept[c]]);
  const { value, noise, fall } = shortfall(problem, coefficients);
  const miss = Math.max(fall, Math.abs(model.objective - value) - noise);
  if (miss <= MISS * value) return undefined;
  const empty = shortfall(
    { ...problem, X: problem.X.map(() => []) },
    model.intercept.map(() => 0),
    100,
  );
  if (miss <= MISS_OF_EMPTY * (empty.value - empty.fall)) return undefined;
  return `the objective ${value} is given as ${model.objective}, and could fall by ${fall}`;
}
