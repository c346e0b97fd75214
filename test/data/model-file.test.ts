import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fit, loadModel } from "../../src/index.ts";
import { FROM_R, GLM_CSV } from "../support/glm-rows.ts";
import { predictText } from "./support.ts";

const saved = (name, version = 1) =>
  readFileSync(new URL(`../fixtures/model-v${version}-${name}.json`, import.meta.url), "utf8");

const records = Array.from({ length: 45 }, (_, i) => ({
  n: i % 8 ? Math.sin(i) : null,
  ["__proto__"]: ["a", "<b>x</b>"][i % 2],
  constant: 3,
}));

test.each([
  ["standard errors", records.map((_, i) => i % 5 < 2), { lambda: 0 }],
  ["cross-validation", records.map((_, i) => i % 3), { cv: 3, lambdas: 4, l1Ratio: 1 }],
  ["no convergence", records.map((_, i) => `c${i % 4}`), { maxIter: 1 }],
])("a reloaded model with %s has the same fields and the same predictions", async (_, y, options) => {
  const model = await fit(records, y, options);
  const text = JSON.stringify(model);
  for (const copy of [loadModel(text), loadModel(`\ufeff${text}`), loadModel(JSON.parse(text))]) {
    expect(JSON.parse(JSON.stringify(copy))).toEqual(JSON.parse(text));
    expect(copy.coefficients).toEqual(model.coefficients);
    expect(copy.predictProba(records)).toEqual(model.predictProba(records));
    expect(copy.predict(records)).toEqual(model.predict(records));
  }
});

describe("models saved in version 1", () => {
  // The probabilities were worked out from each file's coefficients with numpy. The files must never be rewritten.
  test.each([
    ["table", 'joined,city,spend\n03/02/2024,Oslo,"1,5"\n2024-03-01,,\n', [0.75158630493346, 0.16052387876204]],
    ["sparse", "1 1:2 3:-1\n1 2:0.5 9:4\n", [0.98054718182041, 0.68781689498737]],
    ["classes", "0.5,-1,2\n3,0,0\n", [0.50970951802484, 0.99688269612809]],
  ])("%s", async (name, rows, expected) => {
    const { last } = await predictText(loadModel(saved(name)), rows);
    expect(last).toEqual(expected.map((value) => expect.closeTo(value, 12)));
  });

  test.each(["table", "sparse", "classes"])("%s opens whole, as a binomial model", (name) => {
    expect(loadModel(saved(name)).toJSON()).toEqual({ ...JSON.parse(saved(name)), version: 2, family: "binomial" });
  });

  test("keep their cross-validation and the type of their classes", () => {
    expect(loadModel(saved("classes"))).toMatchObject({ classes: [0, 1, 2], crossValidation: { folds: 3 } });
  });
});

test("a model saved in version 2 opens whole, and predicts R's means", async () => {
  const model = loadModel(saved("poisson", 2));
  expect(model.toJSON()).toMatchObject(JSON.parse(saved("poisson", 2)));
  const { last } = await predictText(model, GLM_CSV);
  expect(last.slice(0, 3)).toEqual(FROM_R.poisson.means.map((mean) => expect.closeTo(mean, 7)));
});

describe("a file that is no sound model", () => {
  const text = saved("table");
  const json = JSON.parse(text);

  test.each([
    ["empty", "", /is empty/],
    ["cut off", text.slice(0, 400), /cut off/],
    ["a table", "x,y\n1,0\n", /not an adgd model/],
    ["other JSON", { coefficients: [[1]] }, /not an adgd model/],
    ["null", null, /not an adgd model/],
    ["newer", { ...json, version: 3 }, /newer format: version 3.*Upgrade/],
    ["of version 2 with no family", { ...json, version: 2 }, /family is missing/],
    ["of a quantity, with classes", { ...json, version: 2, family: "gamma" }, /has no classes/],
    ["with a stray power", { ...json, version: 2, family: "binomial", power: 1.5 }, /power does not fit/],
    ["without a field", { ...json, intercept: undefined }, /intercept is missing/],
    [
      "with a null coefficient",
      { ...json, coefficients: [json.coefficients[0].with(1, null)] },
      /coefficients.0.1 is not/,
    ],
    [
      "short of a coefficient",
      { ...json, coefficients: [json.coefficients[0].slice(1)] },
      /do not fit its \d+ features/,
    ],
    ["with a class too many", { ...json, classes: ["a", "b", "c"] }, /do not fit its 3 classes/],
    ["with another encoding", { ...json, encoding: { kind: "positions", count: 1e12 } }, /do not match its encoding/],
  ])("%s", (_, content, message) => expect(() => loadModel(content)).toThrow(message));
});
