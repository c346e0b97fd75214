import { writeAtomic } from "../node/write-atomic.ts";
import { note } from "./output.ts";

type Reports = typeof import("../report/index.ts");

/** Loads the code that draws figures only now, since most runs ask for no report. */
export async function writeReport(path: string, render: (reports: Reports) => string): Promise<void> {
  await writeAtomic(path, render(await import("../report/index.ts")));
  note([`Wrote the report to ${path}.`]);
}
