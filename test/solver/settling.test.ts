// A small gradient is not enough where a few rows make up nearly all of the first one.
import { describe, expect, test } from "vitest";
import { fit } from "../../src/index.ts";
import { BACKENDS, randomProblem, toCsr } from "../support/problems.ts";

describe.each(BACKENDS)("on %s", (backend) => {
  const { X, y } = randomProblem({ seed: 2, rows: 120, columns: 2 });

  test.each([1e5, 1e10, 1e13])("a row at %d, on its own side, changes nothing", async (far) => {
    const options = { backend, lambda: 0 };
    const plain = await fit(X, y, options);
    const [rows, labels] = [
      [...X, [far, 1]],
      [...y, Number(plain.coefficients[0][0] > 0)],
    ];
    for (const input of [rows, toCsr(rows)]) {
      const { converged, inference } = await fit(input, labels, options);
      expect(converged).toBe(true);
      for (const [k, term] of plain.inference.terms.entries()) {
        expect(inference.terms[k].estimate / term.estimate).toBeCloseTo(1, 5);
        expect(inference.terms[k].standardError / term.standardError).toBeCloseTo(1, 4);
      }
    }
  });

  test.each(["poisson", "tweedie", "gamma"])(
    "%s finds a level whose mean is a billionth of the other's",
    async (family) => {
      const targets = [1e9, 3e9, 2e9, 1, 2, 3];
      const model = await fit([[0], [0], [0], [1], [1], [1]], targets, { backend, family, lambda: 0 });
      expect(model.converged).toBe(true);
      expect(model.coefficients[0][0] / Math.log(1e-9)).toBeCloseTo(1, 5);
    },
  );
});
