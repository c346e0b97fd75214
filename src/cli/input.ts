import { readFile } from "node:fs/promises";
import { type Dataset, toDataset } from "../encode/dataset.ts";
import { type Types, textColumnsOf } from "../encode/table-inputs.ts";
import { AdgdError } from "../errors.ts";
import type { Hints } from "../io/readers/source.ts";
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

export function readData(data: string, hints: Hints = {}): Promise<Table> {
  if (data === "-" && process.stdin.isTTY) note(["Reading the table from the keyboard. Ctrl-D ends it."]);
  return loadTable(data, {
    ...hints,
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

/** Parts COLUMN=LEVEL at the first = that ends the name of one of the table's columns. */
function columnAndLevel(pair: string, { columns }: Table): [string, string] {
  const find = nameFinder(columns);
  const signs = Array.from(pair.matchAll(/=/g), ({ index }) => index);
  const at = signs.find((index) => find(pair.slice(0, index))) ?? signs[0];
  return [pair.slice(0, at), pair.slice(at + 1)];
}

export interface ReadDataset {
  dataset: Dataset;
  source: Source;
  /** The flag's lists, as names. */
  unpenalized?: string[];
  baselines?: Record<string, string>;
}

export async function readDataset(data: string, flags: ColumnFlags): Promise<ReadDataset> {
  const { type = [], decimal, na, header } = flags;
  const types: Types = Object.fromEntries(type.map((pair) => pair.split(/=(?=[^=]*$)/)));
  const table = await readData(data, { decimal, na, header, textColumns: textColumnsOf(types) });
  const names = (lists?: string[]): string[] | undefined => lists?.flatMap((list) => columnNames(list, table));
  const dataset = toDataset(table, { ...flags, types, ignore: names(flags.ignore) });
  const baselines = flags.baseline && Object.fromEntries(flags.baseline.map((pair) => columnAndLevel(pair, table)));
  const source = { name: table.name, format: table.format, target: dataset.target };
  return { dataset, source, unpenalized: names(flags.unpenalized), baselines };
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
