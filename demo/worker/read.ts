import { type Dataset, type DatasetOptions, toDataset } from "../../src/encode/dataset.ts";
import { textColumnsOf } from "../../src/encode/table-inputs.ts";
import { AdgdError } from "../../src/errors.ts";
import { readTable } from "../../src/io/read.ts";
import type { Hints } from "../../src/io/readers/source.ts";
import type { Table } from "../../src/io/table.ts";
import type { Link } from "./link.ts";

/** A visitor's file, and how to make a data set of it. Each job reads it afresh. */
export interface FileData extends DatasetOptions {
  file: File;
}

type Progress = Pick<Link, "progress">;

async function* chunksOf(file: File, link: Progress): AsyncGenerator<Uint8Array> {
  const reader = file.stream().getReader();
  const unreadable = (): never => {
    throw new AdgdError(`Cannot read ${file.name}. If it has changed since you chose it, choose it again.`);
  };
  for (let bytes = 0; ; ) {
    const { done, value } = await reader.read().catch(unreadable);
    if (done) return;
    link.progress(`Reading ${file.name}…`, bytes / file.size);
    bytes += value.length;
    yield value;
  }
}

export function readFile(file: File, link: Progress, hints?: Hints): Promise<Table> {
  return readTable(chunksOf(file, link), { ...hints, name: file.name, size: file.size });
}

export async function readDataset({ file, ...options }: FileData, link: Progress): Promise<Dataset> {
  const { decimal, na, header, types } = options;
  return toDataset(await readFile(file, link, { decimal, na, header, textColumns: textColumnsOf(types) }), options);
}
