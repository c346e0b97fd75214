// `readTable` of `adgd/io`, apart from how a runtime opens a source.
import { checkFunction, checkKeys } from "../check.ts";
import { OptionError } from "../errors.ts";
import { onlyTable, type Reading, readBatches } from "../io/read.ts";
import type { Opened } from "../io/sources.ts";
import type { Stated, Table } from "../io/table.ts";
import { checkTypes, type Types, textColumnsOf } from "./table-inputs.ts";

export interface ReadTableOptions extends Stated, Pick<Reading, "sheet" | "signal" | "onProgress"> {
  /** What messages call the table. Its extension is a hint at the format. */
  name?: string;
  /** As for `fit`, which then needs none. Stated here, they keep codes such as 250.10 from being read as numbers. */
  types?: Types;
}

const OPTIONS = ["name", "sheet", "types", "decimal", "na", "header", "signal", "onProgress"];

export async function* batchesOf(
  open: () => Promise<Opened>,
  options: Reading & ReadTableOptions,
): AsyncGenerator<Table> {
  options.signal?.throwIfAborted();
  const { chunks, close, ...bytes } = await open();
  try {
    const { name = bytes.name, types } = options;
    yield* readBatches(chunks, { ...options, ...bytes, name, textColumns: textColumnsOf(types) });
  } finally {
    await close?.();
  }
}

export async function readSource(open: () => Promise<Opened>, options: ReadTableOptions): Promise<Table> {
  const { types, name = "", sheet = "" } = options;
  checkKeys(options, OPTIONS);
  checkTypes(types);
  checkFunction("onProgress", options.onProgress);
  if (typeof name !== "string" || typeof sheet !== "string") throw new OptionError("name and sheet must be texts.");
  return { ...(await onlyTable(batchesOf(open, options))), types };
}
