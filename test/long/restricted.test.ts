import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { ROOT } from "../support/packed.ts";
import { DENO } from "../support/tools.ts";

/** Large enough for helper threads, and for `auto` to look for a GPU. */
const PROGRAM = `
  import { fit } from "./dist/node/index.js";
  const [rows, columns] = [200_000, 100];
  const values = new Float64Array(rows * columns).map((_, k) => Math.sin(k * k));
  const y = Int32Array.from({ length: rows }, (_, i) => Number(values[i * columns] > Math.sin(i)));
  const { converged, backendReason, warnings } = await fit({ rows, columns, values }, y);
  console.log(JSON.stringify({ converged, backendReason, warnings }));`;

const PERMISSION = process.allowedNodeEnvironmentFlags.has("--permission")
  ? "--permission"
  : "--experimental-permission";

test.each([
  ["Deno with no permissions", DENO, ["run", "--no-lock", "--no-prompt", "-"]],
  [
    "Node's permission model",
    process.execPath,
    [PERMISSION, "--allow-fs-read=*", "--no-warnings", "--input-type=module"],
  ],
])("a large fit runs under %s", (_, runtime, flags) => {
  const printed = execFileSync(runtime, flags, { cwd: ROOT, input: PROGRAM, encoding: "utf8" });
  expect(JSON.parse(printed)).toEqual({ converged: true, backendReason: "there is no hardware GPU", warnings: [] });
});
