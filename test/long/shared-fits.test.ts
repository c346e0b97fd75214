// The optima in the shared reference folder come from a float64 Newton solver.
import { describe, expect, test } from "vitest";
import { parsePredictions, workspace } from "../support/command.ts";
import { hasShared, readReference, sharedPath } from "../support/shared.ts";

const { succeed, json } = workspace();

const RIDGE = ["coil2000", "coil2000-raw", "mushrooms", "w8a", "titanic", "bank", "credit-g", "segment"];
const NON_ZEROS = { "coil2000-lasso": 27, "coil2000-elastic": 50 };

function expectMatch(fit, reference) {
  expect(fit).toMatchObject({ converged: true, rows: reference.rows, classes: reference.classes });
  expect(fit.features.toSorted()).toEqual(reference.features.toSorted());
  expect(fit.lambda / reference.lambda).toBeCloseTo(1, 14);
  expect(Math.abs(fit.objective - reference.objective)).toBeLessThan(1e-9);
  expect(fit.coefficients).toHaveLength(reference.coefficients.length);
  for (const [output, expected] of reference.coefficients.entries()) {
    for (const [k, feature] of reference.features.entries()) {
      const j = fit.features.indexOf(feature);
      // A constant column has no deviation to scale by, and its coefficient is 0.
      const error = Math.abs(fit.coefficients[output][j] - expected[k]) * (fit.featureScales[j] || 1);
      expect(error, feature).toBeLessThan(1e-4);
    }
  }
}

async function expectFirstProbabilities(model, data, { classes, rows, firstProbabilities }) {
  const { head, probabilities } = parsePredictions((await succeed(["predict", model, data])).stdout);
  expect(head).toEqual(["prediction", ...classes.map((label) => `p_${label}`)]);
  expect(probabilities).toHaveLength(rows);
  expect(probabilities.slice(0, firstProbabilities.length)).toEqual(
    firstProbabilities.map((row) => row.map((p) => expect.closeTo(p, 5))),
  );
}

describe.runIf(hasShared).each(["reference", "wasm", "webgpu"])("on %s", (backend) => {
  test.each([...RIDGE, ...Object.keys(NON_ZEROS)])("%s matches its optimum", async (name) => {
    const reference = readReference(name);
    const data = sharedPath("data", reference.file);
    const flags = reference.flags.split(" ").filter(Boolean);
    const fit = await json(["fit", data, ...flags, "--backend", backend, "--out", "model.json"]);

    expect(fit.backend).toBe(backend);
    expectMatch(fit, reference);
    if (RIDGE.includes(name)) expect(fit.iterations).toBeLessThanOrEqual(60);
    else expect(fit.coefficients[0].filter((value) => value !== 0)).toHaveLength(NON_ZEROS[name]);
    await expectFirstProbabilities("model.json", data, reference);
  });
});

test.runIf(hasShared)("titanic needs only its target, and says which columns it left out", async () => {
  const data = sharedPath("data", "titanic.csv");
  const { stdout, stderr } = await succeed(["fit", data, "--target", "Survived", "--json"]);
  for (const column of ["PassengerId", "Name", "Ticket", "Cabin"]) {
    expect(stderr).toMatch(new RegExp(`^note: Left out .*"${column}"`, "m"));
  }
  expectMatch(JSON.parse(stdout), readReference("titanic"));
});
