// A mean that leaves float32's range must never be believed. Like the parity cases, this runs without vitest.

import { tweedie } from "../../src/families/tweedie.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { movesOf } from "./oracle.ts";

function expectThat(holds, what) {
  if (!holds) throw new Error(what);
}

/** The second column is 1 in the last row alone, and that row has `weight`. */
const problemOf = (power, weight) => ({
  design: denseMatrix(3, 2, Float64Array.of(1, 0, 1, 0, 0, 1)),
  family: tweedie(power),
  targets: Float64Array.of(1, 2, 0.5),
  weights: Float64Array.of(0.5, 0.5, weight),
});

/** `load` puts a problem on a device. */
export async function checkOverflowIsUndone(load) {
  // Poisson's slope overflows upwards, gamma's downwards, and those between them either way.
  for (const [power, eta] of [
    [1, 100],
    [2, -100],
    [1.5, 200],
    [1.5, -200],
    [1, 1e6],
  ]) {
    for (const weight of [0.1, 1e-25]) {
      const where = `at power ${power}, a linear predictor of ${eta} and a weight of ${weight}`;
      const loaded = await load(problemOf(power, weight));
      const start = new Float64Array(2);
      const source = movesOf(loaded);
      const gradient = await source.gradient(start);
      expectThat((await source.change(Float64Array.of(0, eta))) === undefined, `a change was believed ${where}`);

      // The ridge alone draws x across 0 to the linear predictor, and back on the host the run is where it was.
      const from = Float64Array.of(0, -Math.sign(eta));
      const [run] = await loaded.iterates(from, 1, 1);
      const first = await run.refresh();
      expectThat((await run.step(2 * Math.abs(eta))) === undefined, `a step was believed ${where}`);
      expectThat((await run.refresh()) === first && run.x[1] === from[1], `a step was not undone ${where}`);

      // Nothing of the overflow is left on the device.
      await source.gradient(start);
      const [change] = await source.change(Float64Array.of(0.25, 0));
      const [expected] = loaded.gradient(Float64Array.of(0.25, 0));
      expectThat(Math.abs(gradient[0] + change - expected) < 1e-6, `the next change is wrong ${where}`);
    }
  }
}
