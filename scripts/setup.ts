// The one place that installs anything beyond `npm ci`. It says what it installs, and does nothing if all is there.
//
//   setup.ts adapter   before `npm start`: a WebGPU adapter. It goes on if there is none to be had.
//   setup.ts browser   before `npm test`: that, and a browser.
//   setup.ts long      before `npm run test:long`: those, a second WebGPU implementation, and other runtimes.
//
// On Debian, root gets system packages. Anyone else gets the same packages, unpacked in their cache folder.
import { execFileSync, execSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findBrowsers, unpackedRoot } from "../src/node/chrome.ts";
import { dawnFault, gpu } from "../src/node/gpu.ts";
import { findSoftwareAdapter, softwareAdapterAllowed } from "../src/node/software-adapter.ts";
import { findLavapipe, TOOLS } from "../test/support/tools.ts";

const CHROMIUM = { packages: ["chromium", "libvulkan1"], purpose: "a browser, with a software WebGPU adapter" };
const MESA = { packages: ["mesa-vulkan-drivers", "libvulkan1"], purpose: "lavapipe, a second software adapter" };

const say = (text: string): void => console.error(`setup: ${text}`);

function run(program: string, args: string[]): void {
  execFileSync(program, args, {
    stdio: ["ignore", "ignore", 2],
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  });
}

/** Ubuntu has apt too, but its `chromium` only leads to a snap. */
const isDebian = (): boolean =>
  existsSync("/etc/os-release") && /^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8"));

function aptInstall(packages: string[], settings: string[], ...flags: string[]): void {
  const options = ["-qq", ...settings.flatMap((setting) => ["-o", setting])];
  try {
    run("apt-get", [...options, "update"]);
  } catch {
    // One broken source fails the update, though it may have nothing to do with these packages.
  }
  run("apt-get", [...options, "install", "--yes", "--no-install-recommends", ...flags, ...packages]);
}

/** apt checks the signatures and finds the missing libraries as usual, but keeps its lists and downloads in a draft. */
function unpack(packages: string[], root: string): void {
  const draft = mkdtempSync(join(tmpdir(), "adgd-apt-"));
  try {
    const archives = join(draft, "archives");
    for (const folder of [join(draft, "lists/partial"), join(archives, "partial"), root]) {
      mkdirSync(folder, { recursive: true });
    }
    const settings = [`Dir::State::Lists=${draft}/lists`, `Dir::Cache=${draft}`, "Debug::NoLocking=true"];
    aptInstall(packages, settings, "--download-only");
    // The first-named package comes last, so that a run which is cut short does not look finished to the next.
    const isNamed = (file: string): number => Number(file.startsWith(`${packages[0]}_`));
    const files = readdirSync(archives).filter((file) => file.endsWith(".deb"));
    for (const file of files.sort((a, b) => isNamed(a) - isNamed(b))) {
      run("dpkg-deb", ["--extract", join(archives, file), root]);
    }
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

function provide({ packages, purpose }: typeof CHROMIUM): void {
  const what = `${packages.join(" and ")} (${purpose})`;
  if (!isDebian() || process.env.ADGD_SETUP === "off") throw new Error(`Please install ${what}.`);
  if (process.getuid?.() === 0) {
    say(`installing Debian's ${what} with apt-get. ADGD_SETUP=off prevents this.`);
    aptInstall(packages, ["DPkg::Lock::Timeout=300"]);
  } else {
    say(`unpacking Debian's ${what} in ${unpackedRoot()}, which needs no root. ADGD_SETUP=off prevents this.`);
    unpack(packages, unpackedRoot());
  }
}

/** SwiftShader is of no use to a machine that has a GPU, or that cannot run Dawn. */
const needsSwiftShader = async (): Promise<boolean> =>
  softwareAdapterAllowed() && !findSoftwareAdapter() && !(await gpu(true)) && !(await dawnFault());

function provideTools(): void {
  const { dependencies } = JSON.parse(readFileSync(join(TOOLS, "package.json"), "utf8"));
  say(`installing ${Object.keys(dependencies).join(", ")} from npm, in ${TOOLS}.`);
  execSync("npm install --no-audit --no-fund --loglevel=error", { cwd: TOOLS, stdio: ["ignore", "ignore", 2] });
}

const level = process.argv[2] ?? "browser";
try {
  if ((level !== "adapter" && findBrowsers().length === 0) || (await needsSwiftShader())) provide(CHROMIUM);
  if (level === "long") {
    if (!findLavapipe()) provide(MESA);
    provideTools();
  }
} catch (error) {
  say((error as Error).message);
  if (level !== "adapter") process.exitCode = 1;
}
