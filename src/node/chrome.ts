// Where an installed Chrome or Chromium is. The software adapter is a part of it, and the tests drive it.
import { existsSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";

const COMMANDS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
/** A distribution's command is often a script, and the browser's own files are in one of these. */
const LINUX_FOLDERS = [
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/usr/lib64/chromium-browser",
  "/opt/google/chrome",
];
const APPLICATIONS = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

/** Where scripts/setup.ts unpacks Debian's packages for a user who is not root. */
export const unpackedRoot = (): string => join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "adgd/debian");
export const unpackedChromium = (): string => join(unpackedRoot(), "usr/lib/chromium/chromium");

/** The browsers that exist, the preferred one first. */
export function findBrowsers(): string[] {
  const path = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const commands = COMMANDS.flatMap((command) => path.map((folder) => join(folder, command)));
  const candidates = [process.env.ADGD_CHROMIUM ?? "", ...commands, ...APPLICATIONS, unpackedChromium()];
  return candidates.filter((file) => existsSync(file));
}

/** The folder of a browser that has `file` among its own. */
export function browserFolderWith(file: string): string | undefined {
  const folders = [...findBrowsers().map((browser) => dirname(realpathSync(browser))), ...LINUX_FOLDERS];
  return folders.find((folder) => existsSync(join(folder, file)));
}
