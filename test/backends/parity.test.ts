import { describe, test } from "vitest";
import { BACKEND_NAMES } from "../../src/backends/backend.ts";
import { PARITY_CASES } from "./parity-cases.ts";

describe.each(BACKEND_NAMES)("%s", (backend) => {
  for (const { name, run } of PARITY_CASES) test(name, () => run({ backend }));
});
