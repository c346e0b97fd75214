import { fit } from "../../../src/index.ts";
import { syntheticMatrix } from "../../../src/io/synthetic.ts";
import { PARITY_CASES } from "../../backends/parity-cases.ts";

Object.assign(globalThis, {
  runParityCase: (index, backend) => PARITY_CASES[index].run({ backend }),

  async fitGenerated(rows, columns) {
    const { values, labels } = syntheticMatrix(rows, columns);
    const model = await fit({ rows, columns, values }, labels, { backend: "wasm" });
    const { converged, iterations, objective, coefficients, intercept } = model;
    return { converged, iterations, objective, coefficients, intercept };
  },
});
