// Each folder here holds a program and commands written against a release, with what they gave then. A later release
// may add to a result, but must keep all that was there. To record a new folder: ADGD_RECORD=1 npm test -- releases
import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CUSTOMERS, finished, workspace } from "../support/command.ts";
import { ROOT } from "../support/packed.ts";

const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^\d/.test(name));
/** These depend on the machine, the solver's route or the wording, so only their type is held. */
const UNSTEADY = new Set(["seconds", "backendReason", "notes", "warnings", "adapter", "threads"]);
const UNSTEADY_IN_A_FIT = new Set(["iterations", "relativeGradient"]);
/** Fits stop at a relative gradient of 1e-8, so two routes to an optimum agree to about this. */
const TOLERANCE = 1e-5;

function steady(json, isFit) {
  return JSON.parse(json, function (key, value) {
    const isProse = key === "reason" && this.valid === false;
    return UNSTEADY.has(key) || isProse || (isFit && UNSTEADY_IN_A_FIT.has(key)) ? typeof value : value;
  });
}

function differences(actual, expected, place) {
  const differs = [`${place} is ${JSON.stringify(actual)}, but was ${JSON.stringify(expected)}`];
  if (typeof expected === "number" && typeof actual === "number") {
    return Math.abs(actual - expected) <= TOLERANCE * Math.max(Math.abs(expected), 0.01) ? [] : differs;
  }
  if (typeof expected !== "object" || expected === null) return actual === expected ? [] : differs;
  if (!actual || (Array.isArray(expected) && actual.length !== expected.length)) return differs;
  return Object.keys(expected).flatMap((key) => differences(actual[key], expected[key], `${place}.${key}`));
}

const firstRows = (csv) => csv.split("\n", 4).map((line) => line.split(",").map((cell) => Number(cell) || cell));

async function runCommands(lines, { run, path }) {
  const results = {};
  for (const line of lines) {
    const { code, stdout } = await run(line);
    const written = [...line.matchAll(/--(?:out|report) (\S+)/g)].map(([, file]) => existsSync(path(file)));
    results[line] = { code, written };
    if (line.endsWith("--json")) results[line].json = steady(stdout, !line.startsWith("compare"));
    else if (line.startsWith("predict")) results[line].rows = firstRows(stdout);
  }
  return results;
}

async function runProgram(source, { folder, path, write }) {
  mkdirSync(path("node_modules"));
  symlinkSync(ROOT, path("node_modules/adgd"), "junction");
  write("program.mjs", source);
  const { code, stdout, stderr } = await finished(spawn(process.execPath, ["program.mjs"], { cwd: folder }));
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.each(RELEASES)("release %s", (release) => {
  const file = (name) => join(import.meta.dirname, release, name);
  const text = (name) => readFileSync(file(name), "utf8");
  const scratch = workspace({ "customers.csv": readFileSync(CUSTOMERS) });

  function expectAsRecorded(name, results) {
    if (process.env.ADGD_RECORD && !existsSync(file(name))) writeFileSync(file(name), `${JSON.stringify(results)}\n`);
    expect(differences(results, JSON.parse(text(name)), name)).toEqual([]);
  }

  test("its program gives the same results", async () => {
    expectAsRecorded("program.json", await runProgram(text("program.mjs"), scratch));
  });

  test("its commands give the same results", async () => {
    expectAsRecorded("commands.json", await runCommands(text("commands.txt").trim().split("\n"), scratch));
  });
});
