import { fstatSync } from "node:fs";
import { open } from "node:fs/promises";
import { addAbortSignal } from "node:stream";
import { AdgdError, OptionError } from "../errors.ts";
import { type ReadOptions, readTable } from "../io/read.ts";
import { syntheticTable } from "../io/synthetic.ts";
import type { Table } from "../io/table.ts";
import { quote } from "../wording.ts";
import { fileError } from "./file-error.ts";
import { inflate } from "./inflate.ts";

export type LoadOptions = Omit<ReadOptions, "name" | "size" | "inflate">;

const CHUNK_BYTES = 2 ** 18;

async function readFile(path: string, options: ReadOptions): Promise<Table> {
  const file = await open(path);
  // One buffer serves for the whole file, so reading leaves no garbage.
  async function* chunks(): AsyncIterable<Uint8Array> {
    const buffer = new Uint8Array(CHUNK_BYTES);
    while (true) {
      const { bytesRead } = await file.read(buffer, 0, CHUNK_BYTES);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  }
  try {
    const stats = await file.stat();
    return await readTable(chunks(), { ...options, inflate, size: stats.isFile() ? stats.size : undefined });
  } finally {
    await file.close();
  }
}

async function readStandardInput(options: LoadOptions): Promise<Table> {
  const stats = fstatSync(0);
  const input = options.signal ? addAbortSignal(options.signal, process.stdin) : process.stdin;
  return readTable(input, {
    ...options,
    inflate,
    name: "standard input",
    size: stats.isFile() ? stats.size : undefined,
  });
}

function synthetic(spec: string): Table {
  const shape = /^synthetic:(\d+)[x×](\d+)$/i.exec(spec);
  if (!shape) throw new OptionError(`${quote(spec)} is not synthetic:ROWSxCOLUMNS, such as synthetic:2000x20.`);
  return syntheticTable(Number(shape[1]), Number(shape[2]));
}

async function fromOpenml(spec: string, options: LoadOptions): Promise<Table> {
  const { fetchOpenml } = await import("./openml.ts");
  const { path, defaults, notes, warnings } = await fetchOpenml(spec.slice("openml:".length), options);
  const table = await readFile(path, { ...options, name: spec });
  return { ...table, defaults, notes: [...notes, ...table.notes], warnings };
}

/** Reads a file, `-` for standard input, `openml:ID`, `openml:NAME` or `synthetic:ROWSxCOLUMNS`. */
export async function loadTable(spec: string, options: LoadOptions = {}): Promise<Table> {
  if (/^synthetic:/i.test(spec)) return synthetic(spec);
  if (/^https?:\/\//i.test(spec))
    throw new AdgdError(`${spec} is a web address. Download the file first, or pipe it in.`);
  try {
    if (/^openml:/i.test(spec)) return await fromOpenml(spec, options);
    return await (spec === "-" ? readStandardInput(options) : readFile(spec, { ...options, name: spec }));
  } catch (error) {
    options.signal?.throwIfAborted();
    throw fileError(error, "read", spec);
  }
}
