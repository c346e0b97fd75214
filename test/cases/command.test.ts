// What only a real process shows: flags, signals, and a limit on the size of files.
import { spawn } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { finished, MAIN, workspace } from "../support/command.ts";
import { csv, noise } from "./support.ts";

const row = (i) => [`1.${100 + i}`, i % 3, i % 5 ? "EU" : "NA", i % 50 ? i % 7 : "", noise(i, 29) < 0.5 ? "no" : "yes"];
const { folder, json, succeed, write } = workspace({ "rows.csv": csv("pay,a=b,region,n,y", 300, row) });
const notWindows = test.skipIf(process.platform === "win32");

test("the flags reach the fit, and the model keeps them", async () => {
  const reading = ["--decimal", ",", "--na", "", "--type", "a=b=category", "--header", "--missing", "drop"];
  const meaning = ["--baseline", "a=b=2", "--positive", "no", "--firth", "--out", "model.json"];
  const model = await json(["fit", "rows.csv", ...reading, ...meaning]);
  expect(model).toMatchObject({ rows: 294, classes: ["yes", "no"], firth: true, warnings: [] });
  expect(model.features).toEqual(["pay", "a=b=0", "a=b=1", "a=b=2", "region=EU", "region=NA", "n"]);
  expect(model.inference.baselines).toEqual(["a=b=2", "region=EU"]);

  write("new.csv", "pay,a=b,region,n\n1.200,1,NA,3\n1200,1,NA,3\n1200,1,NA,9999\n");
  const { stdout, stderr } = await succeed("predict model.json new.csv");
  const [, first, second] = stdout.split("\n");
  expect(first).toBe(second);
  expect(stderr).toMatch(/^warning: new.csv, line 4, column "n": 9999 is far/);
});

test("a change of direction in a name or a label is spelled out in a report", async () => {
  write(
    "turned.csv",
    csv("x\u2067,y", 30, (i) => [i % 7, i % 2 ? "a\u202eb" : "c"]),
  );
  await succeed("fit turned.csv --report turned.html");
  const report = readFileSync(join(folder, "turned.html"), "utf8");
  expect(report).toContain("a\\u202eb");
  expect(report).not.toMatch(/[\u202e\u2067]/);
});

notWindows("output that is cut off by a limit on the file's size is a failure", async () => {
  const command = `ulimit -f 4; exec "$0" "$1" predict model.json rows.csv > cut.csv`;
  const { code, stderr } = await finished(spawn("sh", ["-c", command, process.execPath, MAIN], { cwd: folder }));
  expect([code, stderr]).toEqual([1, expect.stringMatching(/error: Cannot write to standard output/)]);
});

notWindows.each(["SIGINT", "SIGTERM"])("%s during a write leaves no temporary file", async (signal) => {
  const program = `
    import { writeAtomic } from ${JSON.stringify(new URL("../../dist/node/write-atomic.js", import.meta.url).href)};
    await writeAtomic("out.csv", (async function* () {
      yield Buffer.from("half");
      process.kill(process.pid, "${signal}");
      await new Promise((resolve) => setTimeout(resolve, 60_000));
    })());`;
  const result = await finished(spawn(process.execPath, ["--input-type=module", "-e", program], { cwd: folder }));
  expect(result.signal, result.stderr).toBe(signal);
  expect(readdirSync(folder).filter((name) => name.includes("out.csv"))).toEqual([]);
});
