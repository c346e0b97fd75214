// Builds dist/: the library, the command and the demo page.
import { execSync } from "node:child_process";
import { chmodSync } from "node:fs";

// Standard output stays clean, because `npm pack --json` runs this too.
const run = (command: string): unknown => execSync(command, { stdio: ["ignore", 2, 2] });

run("npm run --silent generate");
run("npx tsc --noCheck");
chmodSync("dist/cli/main.js", 0o755);
run("npx vite build demo --logLevel warn");
