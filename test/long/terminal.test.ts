import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CUSTOMERS, finished, MAIN, workspace } from "../support/command.ts";

const { folder } = workspace({ "customers.csv": readFileSync(CUSTOMERS) });

// util-linux's `script` gives the command a real terminal.
describe.runIf(process.platform === "linux")("on a terminal of 80 columns", () => {
  const onTerminal = (args) =>
    spawn("script", ["-qefc", `stty cols 80; exec "$NODE" "$MAIN" ${args}`, "/dev/null"], {
      cwd: folder,
      env: { ...process.env, NODE: process.execPath, MAIN, TERM: "xterm", SHELL: "/bin/sh" },
    });
  /** What stays on the screen: progress is written over. */
  const linesOf = (output) => output.split("\r\n").map((line) => line.split("\x1b[K").at(-1));

  test.concurrent.each([
    "fit customers.csv --cv 3",
    "fit customers.csv --lambda 0",
    "compare customers.csv --sweep gamma",
    "compare customers.csv --max-iter 100",
    "fit --help",
    "compare --help",
  ])("%s fits", async (args) => {
    const { code, stdout } = await finished(onTerminal(args));
    expect(code).toBe(0);
    expect(linesOf(stdout).length).toBeGreaterThan(10);
    expect(linesOf(stdout).filter((line) => line.length > 80)).toEqual([]);
  });

  test("compare shows progress, and Ctrl-C keeps the table so far", async () => {
    const child = onTerminal("compare synthetic:20000x100 --sweep delta --backend reference");
    const result = finished(child);
    const interrupt = (text) => {
      if (!/Run \d+ of 19, extended-1: step \d+/.test(text)) return;
      child.stdout.off("data", interrupt);
      child.stdin.write("\x03");
    };
    child.stdout.on("data", interrupt);
    const { code, stdout } = await result;
    expect(code).toBe(130);
    expect(linesOf(stdout).join("\n")).toMatch(/cancelled.*Steps|Steps.*cancelled/s);
  });
});
