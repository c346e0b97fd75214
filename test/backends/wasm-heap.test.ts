import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Allocator } from "../../src/backends/wasm/allocator.ts";
import { wasmBackend } from "../../src/backends/wasm/index.ts";
import { fit } from "../../src/index.ts";
import { denseMatrix } from "../../src/linalg/matrix.ts";
import { TINY } from "../support/problems.ts";
import { classes } from "./oracle.ts";

test("live blocks never overlap, and freed ones are used again", () => {
  fc.assert(
    fc.property(fc.array(fc.record({ bytes: fc.nat(5000), free: fc.option(fc.nat(), { freq: 2 }) })), (actions) => {
      const allocator = new Allocator(100);
      const live = [];
      for (const { bytes, free } of actions) {
        if (free !== null && live.length > 0) allocator.free(live.splice(free % live.length, 1)[0].address);
        const address = allocator.allocate(bytes);
        expect(live.every((block) => address + bytes <= block.address || block.address + block.bytes <= address)).toBe(
          true,
        );
        live.push({ address, bytes });
      }
      for (const { address } of live) allocator.free(address);
      expect(allocator.allocate(1e6)).toBe(128);
    }),
    { seed: 1 },
  );
});

test("a problem past WebAssembly's memory is refused, and the next one runs", async () => {
  const design = denseMatrix(1000, 1_000_000, new Float64Array(0));
  const problem = { design, ...classes(new Int32Array(1000)), weights: new Float64Array(1000) };
  await expect(wasmBackend.load(problem)).rejects.toThrow(/Out of WebAssembly memory.*4096 MiB/);
  expect((await fit(TINY.X, TINY.y, { backend: "wasm" })).converged).toBe(true);
});

test("one thread and several give the same bits", () => {
  const program = `
    import { fit } from "./dist/node/index.js";
    import { syntheticMatrix } from "./dist/io/synthetic.js";
    const { values, labels } = syntheticMatrix(30000, 60);
    // Later fits find the helper threads running.
    for (let round = 0; round < 4; round++) {
      console.log(String((await fit({ rows: 30000, columns: 60, values }, labels, { backend: "wasm" })).coefficients));
    }`;
  const run = (ADGD_THREADS) =>
    execFileSync(process.execPath, ["--input-type=module", "-e", program], {
      env: { ...process.env, ADGD_THREADS },
      encoding: "utf8",
    });
  const fits = (run("1") + run("8")).trim().split("\n");
  expect(fits).toHaveLength(8);
  expect(new Set(fits).size).toBe(1);
});
