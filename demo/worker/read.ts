import type { DatasetOptions } from "../../src/encode/dataset.ts";
import { type ReadTableOptions, readTable, type Table } from "../../src/io.ts";
import type { Link } from "./link.ts";

/** A visitor's file, and what its columns mean. Each job reads it afresh. */
export interface FileData extends DatasetOptions {
  file: File;
  sheet?: string;
}

type Progress = Pick<Link, "progress">;

export function readFile(file: File, link: Progress, options?: ReadTableOptions): Promise<Table> {
  return readTable(file, {
    ...options,
    onProgress: ({ bytes }) => link.progress(`Reading ${file.name}…`, bytes / file.size),
  });
}

/** The table, and the options that are left for a fit. */
export async function readData(
  { file, sheet, ...options }: FileData,
  link: Progress,
): Promise<[Table, DatasetOptions]> {
  const { decimal, na, header, types } = options;
  return [await readFile(file, link, { sheet, decimal, na, header, types }), options];
}
