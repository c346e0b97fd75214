// `adgd/io` in Node, where a source may be a path too.
import { fileURLToPath } from "node:url";
import { type ReadTableOptions, readSource } from "../encode/read-source.ts";
import { type Opened, openSource, type TableSource } from "../io/sources.ts";
import type { Table } from "../io/table.ts";
import { inflate } from "./inflate.ts";
import { openFile } from "./open-file.ts";

async function open(source: TableSource, signal?: AbortSignal): Promise<Opened> {
  const address = source instanceof URL ? source.href : typeof source === "string" ? source : undefined;
  if (address?.startsWith("file://")) return openFile(fileURLToPath(address));
  if (typeof source === "string" && !/^https?:\/\//i.test(source)) return openFile(source);
  return { ...(await openSource(source, signal)), inflate };
}

export function readTable(source: TableSource, options: ReadTableOptions = {}): Promise<Table> {
  return readSource(() => open(source, options.signal), options);
}
