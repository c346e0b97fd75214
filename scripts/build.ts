// Builds dist/: the library, the command and the demo page.
import { execSync } from "node:child_process";
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, posix } from "node:path";

// Standard output stays clean, because `npm pack --json` runs this too.
const run = (command: string): unknown => execSync(command, { stdio: ["ignore", 2, 2] });

/** Has each entry point's declarations bring scripts/host-types.d.ts with them. */
function declareHostTypes(): void {
  const copy = "dist/host-types.d.ts";
  copyFileSync("scripts/host-types.d.ts", copy);
  const entries: { types?: string }[] = Object.values(JSON.parse(readFileSync("package.json", "utf8")).exports);
  for (const types of new Set(entries.flatMap((entry) => entry.types ?? []))) {
    const reference = `/// <reference path="${posix.relative(dirname(types), copy)}" />`;
    writeFileSync(types, `${reference}\n${readFileSync(types, "utf8")}`);
  }
}

run("npm run --silent generate");
run("npx tsc --noCheck");
declareHostTypes();
chmodSync("dist/cli/main.js", 0o755);
run("npx vite build demo --logLevel warn");
