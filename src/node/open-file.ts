import { open } from "node:fs/promises";
import type { Opened } from "../io/sources.ts";
import { fileError } from "./file-error.ts";
import { inflate } from "./inflate.ts";

const CHUNK_BYTES = 2 ** 18;

export async function openFile(path: string): Promise<Opened> {
  const fail = (error: unknown): Promise<never> => Promise.reject(fileError(error, "read", path));
  const file = await open(path).catch(fail);
  const stats = await file.stat();
  const read = async (into: Uint8Array, position: number | null): Promise<number> =>
    (await file.read(into, 0, Math.min(into.length, 2 ** 30), position).catch(fail)).bytesRead;

  // One buffer serves for the whole file, so reading leaves no garbage.
  async function* chunks(): AsyncIterable<Uint8Array> {
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let count = await read(buffer, null); count > 0; count = await read(buffer, null))
      yield buffer.subarray(0, count);
  }
  async function slice(start: number, end: number): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = new Uint8Array(Math.max(0, end - start));
    for (let at = 0; at < bytes.length; ) {
      const count = await read(bytes.subarray(at), start + at);
      if (count === 0) return bytes.slice(0, at);
      at += count;
    }
    return bytes;
  }
  const stored = stats.isFile() && { size: stats.size, slice };
  return { name: path, chunks: chunks(), inflate, close: () => file.close(), ...stored };
}
