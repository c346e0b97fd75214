// Loaded ahead of a command, this makes its peak memory the last line of its output.
import { peakBytes } from "./peak.js";

process.on("exit", () => console.log(`\n${peakBytes()}`));
