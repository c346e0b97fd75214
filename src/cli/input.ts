import { readFile } from "node:fs/promises";
import type { Types } from "../encode/table-inputs.ts";
import { AdgdError } from "../errors.ts";
import type { Reading, ReadProgress } from "../io/read.ts";
import { nameFinder, type Table } from "../io/table.ts";
import type { ReadTableOptions } from "../io.ts";
import type { Model } from "../model/model.ts";
import { loadModel } from "../model/model-file.ts";
import { fileError } from "../node/file-error.ts";
import { loadBatches, loadTable } from "../node/load.ts";
import { formatBytes } from "../text/format.ts";
import type { ColumnFlags } from "./flags.ts";
import { note, warn } from "./output.ts";
import { progress, progressBar } from "./progress.ts";

/** Enough for the work on a batch to outweigh its set-up, and only a few megabytes. */
const BATCH_VALUES = 2 ** 19;

function watched(data: string, options: ReadTableOptions): ReadTableOptions {
  if (data === "-" && process.stdin.isTTY) note(["Reading the table from the keyboard. Ctrl-D ends it."]);
  const onProgress = progress(({ bytes, size }: ReadProgress) => {
    return `Reading ${size ? `${progressBar(bytes / size)} ` : ""}${formatBytes(bytes)}`;
  });
  return { ...options, onProgress };
}

export const readData = (data: string, options: ReadTableOptions): Promise<Table> =>
  loadTable(data, watched(data, options));

export function readDataInBatches(data: string, options: ReadTableOptions, needs: Reading): AsyncIterable<Table> {
  return loadBatches(data, watched(data, options), { ...needs, batchValues: BATCH_VALUES });
}

/** Splits a list at its commas, but not at those inside the name of one of the table's columns. */
export function columnNames(list: string, { columns }: Table): string[] {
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

/** The table, and the flags as the library's options: their lists are split, which takes the names of the columns. */
export async function readForFit<Flags extends ColumnFlags>(data: string, flags: Flags) {
  const { type = [], sheet, decimal, na, header, ignore, unpenalized, baseline, ...others } = flags;
  const types: Types = Object.fromEntries(type.map((pair) => pair.split(/=(?=[^=]*$)/)));
  const table = await readData(data, { sheet, decimal, na, header, types });
  const names = (lists?: string[]): string[] | undefined => lists?.flatMap((list) => columnNames(list, table));
  const baselines = baseline && Object.fromEntries(baseline.map((pair) => columnAndLevel(pair, table)));
  const options = { ...others, types, decimal, na, header, baselines };
  return { table, options: { ...options, ignore: names(ignore), unpenalized: names(unpenalized) } };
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
