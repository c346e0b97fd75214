import { expect, test } from "vitest";
import { runProgram } from "../backends/support.ts";

test("200 fits, some at once and some cancelled, are right, keep memory flat and let the process exit", async () => {
  const { worstError, converged, cancelled, megabytes } = await runProgram("many-fits.ts", {}, ["--expose-gc"]);
  expect({ converged, cancelled }).toEqual({ converged: 150, cancelled: 50 });
  expect(worstError).toBeLessThan(1e-12);
  // Over these 120 fits, keeping each one's data would take more than 100 MB.
  expect(megabytes.at(-1) - megabytes[1]).toBeLessThan(30);
});
