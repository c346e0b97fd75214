import { existsSync, readFileSync } from "node:fs";

const STATUS = "/proc/self/status";

/** This process's peak resident memory. On Linux, maxRSS can be the parent's, since it survives exec. */
export function peakBytes() {
  if (!existsSync(STATUS)) return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))[1]);
}
