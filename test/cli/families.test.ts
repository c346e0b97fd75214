import { expect, test } from "vitest";
import { workspace } from "../support/command.ts";
import { FROM_R, GLM_CSV, ROWS } from "../support/glm-rows.ts";

const table = (...names) => `${[names, ...ROWS.map((row) => names.map((name) => row[name]))].join("\n")}\n`;
const near = (values) => values.map((value) => expect.closeTo(value, 6));

const { run, succeed, json, read } = workspace({
  "all.csv": GLM_CSV,
  "counts.csv": table("x", "g", "count", "time", "shift", "site"),
  "trials.csv": table("x", "g", "wins", "tries"),
  "bare.csv": table("x", "g", "shift"),
  "negative.csv": "x,n\n1,2\n2,\n4,-1\n",
});

test("counts go from a file through a saved model to R's means", async () => {
  const flags = "--family poisson --exposure time --offset shift --cluster site --lambda 0";
  const fit = await json(`fit counts.csv ${flags} --out model.json --report fit.html`);
  expect(fit).toMatchObject({ family: "poisson", exposure: "time", classes: [], inference: { clusters: 8 } });
  expect(fit.inference.terms.map((term) => term.standardError)).toEqual(near(FROM_R.poisson.clustered));
  expect(read("fit.html")).toMatch(/Observed against predicted.*Residuals.*Rate ratio/s);
  expect(read("fit.html")).not.toMatch(/ROC|Confusion|NaN|undefined/);

  const [head, ...means] = (await succeed("predict model.json counts.csv")).stdout.split("\n", 4);
  expect([head, ...means.map(Number)]).toEqual(["prediction", ...near(FROM_R.poisson.means)]);
  const [deviance, nullDeviance] = FROM_R.poisson.goodness;
  const scores = await json("evaluate model.json all.csv");
  expect([scores.deviance, scores.explained]).toEqual(near([deviance / ROWS.length, 1 - deviance / nullDeviance]));
  expect(await run("predict model.json bare.csv")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"time"'),
  });
});

test("trials are scored one by one", async () => {
  await succeed("fit trials.csv --trials tries --out trials.json");
  const { confusion } = await json("evaluate trials.json trials.csv");
  const total = (of) => ROWS.reduce((sum, row) => sum + of(row), 0);
  expect(confusion.map(([a, b]) => a + b)).toEqual([total((row) => row.tries - row.wins), total((row) => row.wins)]);
});

test("a bad target is named by its line, past a row that has none", async () => {
  const { code, stderr } = await run("path negative.csv --family poisson");
  expect([code, stderr]).toEqual([1, expect.stringMatching(/line 4, column "n": the target is -1/)]);
});
