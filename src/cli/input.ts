import { readFile } from "node:fs/promises";
import { type Dataset, toDataset } from "../encode/dataset.ts";
import { AdgdError } from "../errors.ts";
import { nameFinder, type Table } from "../io/table.ts";
import type { Model } from "../model/model.ts";
import { loadModel } from "../model/model-file.ts";
import { fileError } from "../node/file-error.ts";
import { loadTable } from "../node/load.ts";
import { formatBytes } from "../report/format.ts";
import type { ColumnFlags } from "./flags.ts";
import { note, warn } from "./output.ts";
import { progress, progressBar } from "./progress.ts";
import type { Source } from "./views/fit.ts";

export function readData(data: string): Promise<Table> {
  if (data === "-" && process.stdin.isTTY) note(["Reading the table from the keyboard. Ctrl-D ends it."]);
  return loadTable(data, {
    onProgress: progress(({ bytes, size }) => {
      return `Reading ${size ? `${progressBar(bytes / size)} ` : ""}${formatBytes(bytes)}`;
    }),
  });
}

/** Splits a list at its commas, but not at those inside the name of one of the table's columns. */
function columnNames(list: string, { columns }: Table): string[] {
  const find = nameFinder(columns);
  const mostParts = columns.reduce((most, { name }) => Math.max(most, name.split(",").length), 1);
  const parts = list.split(",");
  const names: string[] = [];
  while (parts.length > 0) {
    let count = Math.min(mostParts, parts.length);
    while (count > 1 && !find(parts.slice(0, count).join(","))) count--;
    names.push(parts.splice(0, count).join(",").trim());
  }
  return names.filter(Boolean);
}

export interface ReadDataset {
  dataset: Dataset;
  source: Source;
  /** The flag's lists, as names. */
  unpenalized?: string[];
}

export async function readDataset(data: string, flags: ColumnFlags): Promise<ReadDataset> {
  const table = await readData(data);
  const names = (lists?: string[]): string[] | undefined => lists?.flatMap((list) => columnNames(list, table));
  const dataset = toDataset(table, { ...flags, ignore: names(flags.ignore) });
  const source = { name: table.name, format: table.format, target: dataset.target };
  return { dataset, source, unpenalized: names(flags.unpenalized) };
}

export async function readModel(path: string): Promise<Model> {
  try {
    const model = loadModel(await readFile(path, "utf8"));
    if (!model.converged) warn([`The model in ${path} is from a fit that did not converge.`]);
    return model;
  } catch (error) {
    throw error instanceof AdgdError ? new AdgdError(`${path}: ${error.message}`) : fileError(error, "read", path);
  }
}
