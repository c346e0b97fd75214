import { describe, expect, test } from "vitest";
import { loadProblem } from "../bench/catalogue.ts";
import { ACCURACY, judgeOf, uniformAnswer } from "../bench/judge.ts";
import { Report, timeRatio } from "../bench/report.ts";
import { hasShared, readReference } from "./support/shared.ts";

const logit = (p) => Math.log(p / (1 - p));
const line = (slope, intercept) => ({ coefficients: [[slope]], intercept: [intercept] });

/** One column, which is 0 in the rows of `atZero` and 4 in those of `atFour`. Its deviation is 2. */
function twoGroups(atZero, atFour, overrides = {}) {
  const labels = Int32Array.from([...atZero, ...atFour]);
  const values = Float64Array.from(labels, (_, i) => (i < atZero.length ? 0 : 4));
  const classes = new Set(labels).size;
  return { name: "", rows: labels.length, columns: 1, values, labels, classes, standardize: true, ...overrides };
}

describe("the benchmark's judge", () => {
  const groups = [
    [0, 0, 0, 1],
    [0, 1, 1, 1],
  ];
  const sparse = {
    values: Float64Array.of(4, 4, 4, 4),
    rowStart: Int32Array.of(0, 0, 0, 0, 0, 1, 2, 3, 4),
    columnIndex: new Int32Array(4),
  };

  // The answer that predicts 0.4 and 0.6 for the groups leaves the loss a slope of −0.3, which the penalty must cancel.
  const slope = logit(0.6) / 2;
  const shrunk = line(slope, logit(0.4));
  test.each([
    ["no penalty", {}, line(logit(0.75) / 2, logit(0.25)), { lambda: 0 }],
    ["ridge", {}, shrunk, { lambda: 0.3 / (4 * slope) }],
    ["ridge on sparse rows", sparse, shrunk, { lambda: 0.3 / (4 * slope) }],
    ["unscaled ridge", { standardize: false }, shrunk, { lambda: 0.3 / slope }],
    ["the lasso", {}, shrunk, { lambda: 0.15, l1Ratio: 1 }],
    ["an empty lasso", {}, line(0, 0), { lambda: 0.26, l1Ratio: 1 }],
  ])("accepts the optimum with %s, and nothing near it", (_, overrides, optimum, objective) => {
    const judge = judgeOf(twoGroups(...groups, overrides));
    const [[beta]] = optimum.coefficients;
    const [intercept] = optimum.intercept;
    expect(judge(optimum, objective)).toBeLessThan(1e-14);
    expect(judge(line(beta + 1e-5, intercept), objective)).toBeGreaterThan(ACCURACY);
    expect(judge(line(beta, intercept + 1e-5), objective)).toBeGreaterThan(ACCURACY);
  });

  test("accepts the softmax that gives each group its own shares", () => {
    const problem = twoGroups([0, 0, 1, 2], [0, 1, 2, 2]);
    const judge = judgeOf(problem);
    const optimum = { coefficients: [[-Math.LN2 / 4], [0], [Math.LN2 / 4]], intercept: [Math.LN2, 0, 0] };
    expect(judge(optimum, { lambda: 0 })).toBeLessThan(1e-14);
    expect(judge(optimum, { lambda: 1e-4 })).toBeGreaterThan(ACCURACY);
    expect(judge(uniformAnswer(problem, 0), { lambda: 0 })).toBe(1);
  });

  test.each([line(Number.NaN, 0), { coefficients: [[]], intercept: [0] }])("rejects a broken answer", (answer) => {
    expect(judgeOf(twoGroups(...groups))(answer, { lambda: 1 })).toBe(Number.POSITIVE_INFINITY);
  });

  test.runIf(hasShared).each(["coil2000", "mushrooms", "w8a", "segment"])("accepts the optimum of %s", async (name) => {
    const reference = readReference(name);
    const judge = judgeOf(await loadProblem(name));
    expect(judge(reference, { lambda: reference.lambda })).toBeLessThan(1e-8);
    expect(judge(reference, { lambda: 1.1 * reference.lambda })).toBeGreaterThan(ACCURACY);
  });
});

test("a peer that is missing, or was given too little time, meets no target", () => {
  const ours = { solver: "adgd", median: 1 };
  const report = new Report();
  const peers = [
    { median: 3 },
    { median: 1.5 },
    { failure: "out of time", given: 3 },
    { failure: "out of time", given: 1.5 },
    { failure: "missing" },
  ];
  for (const peer of peers) report.check("", timeRatio(peer, ours), { atLeast: 2 });
  expect(report.targets.map(({ verdict }) => verdict)).toEqual([
    "met",
    "missed",
    "met",
    "not measured",
    "not measured",
  ]);
});
