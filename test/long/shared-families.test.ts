// The values in the shared reference folder come from statsmodels and glum.
import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { workspace } from "../support/command.ts";
import { BACKENDS } from "../support/problems.ts";
import { hasShared, readReference, sharedPath } from "../support/shared.ts";

const { json } = workspace();
const NAMES = hasShared ? readdirSync(sharedPath("reference", "families")).map((file) => file.slice(0, -5)) : [];

function expectWithin(actual, expected, share, what) {
  expect(actual, what).toHaveLength(expected.length);
  for (const [k, value] of expected.entries()) {
    expect(Math.abs(actual[k] - value), `${what} ${k}`).toBeLessThanOrEqual(share * Math.abs(value));
  }
}

describe.runIf(hasShared).each(BACKENDS)("on %s", (backend) => {
  test.each(NAMES)("%s matches its reference", async (name) => {
    const reference = readReference(`families/${name}`);
    const command = ["fit", sharedPath("data", reference.file), ...reference.flags.split(" "), "--backend", backend];
    const fit = await json(command);
    expect(fit).toMatchObject({ converged: true, backend, features: reference.terms.slice(1) });
    expectWithin([fit.objective], [reference.objective], 1e-9, "objective");
    expectWithin([...fit.intercept, ...fit.coefficients[0]], reference.estimates, 1e-5, "estimate");
    if (!reference.standardErrors) return;

    const column = ({ inference }, field) => inference.terms.map((term) => term[field]);
    expectWithin(column(fit, "standardError"), reference.standardErrors, 1e-5, "standard error");
    // Far out in a tail, it is the logarithm that an error in the estimate changes in proportion.
    const logarithms = (list) => list.map((p) => Math.log(Math.max(p, 1e-300)));
    expectWithin(logarithms(column(fit, "p")), logarithms(reference.p), 1e-4, "log p");
    for (const field of ["deviance", "nullDeviance", "dispersion", "aic"].filter((field) => field in reference)) {
      expectWithin([fit.inference[field]], [reference[field]], 1e-5, field);
    }
    const robust = await json([...command, "--robust"]);
    expectWithin(column(robust, "standardError"), reference.robustStandardErrors, 1e-5, "robust standard error");
  });
});
