// Prints what each choice of backend does in this process's environment.
import { describeDevices } from "../../../src/backends/devices.ts";
import { fit as fitModel } from "../../../src/node/index.ts";

const attempt = (backend) =>
  fitModel([[0], [0], [1], [1], [1]], [0, 1, 0, 1, 1], { backend }).then(
    (model) => model.converged && model.backend,
    (error) => `${error.name}: ${error.message}`,
  );

console.log(
  JSON.stringify({ auto: await attempt("auto"), webgpu: await attempt("webgpu"), devices: await describeDevices() }),
);
