import { readSync } from "node:fs";
import { open } from "node:fs/promises";
import type { OpenedBytes } from "../io/sources.ts";
import { fileError } from "./file-error.ts";
import { inflate } from "./inflate.ts";

const CHUNK_BYTES = 2 ** 18;

export async function openFile(path: string): Promise<OpenedBytes> {
  const fail = (error: unknown): Promise<never> => Promise.reject(fileError(error, "read", path));
  const file = await open(path).catch(fail);
  const stats = await file.stat();

  // Two buffers take turns, so that the disk and the caller work at the same time, and reading leaves no garbage.
  async function* chunks(): AsyncIterable<Uint8Array> {
    const buffers = [new Uint8Array(CHUNK_BYTES), new Uint8Array(CHUNK_BYTES)];
    const read = (turn: number): Promise<number> =>
      file.read(buffers[turn], 0, CHUNK_BYTES).then(({ bytesRead }) => bytesRead, fail);
    // A read of a pipe may wait for ever, and closing waits for it, so none is begun before it is needed.
    let ahead: Promise<number> | undefined;
    for (let turn = 0; ; turn = 1 - turn) {
      const length = await (ahead ?? read(turn));
      if (length === 0) return;
      ahead = stats.isFile() ? read(1 - turn) : undefined;
      // A caller who stops early never asks for that one, so its failure must not count as unhandled.
      ahead?.catch(() => {});
      yield buffers[turn].subarray(0, length);
    }
  }

  // This reads synchronously, because handing each of thousands of small reads to another thread takes longer than the
  // reads do.
  async function slice(start: number, end: number, spare?: ArrayBuffer): Promise<Uint8Array<ArrayBuffer>> {
    const length = Math.max(0, end - start);
    const bytes = spare && spare.byteLength >= length ? new Uint8Array(spare, 0, length) : new Uint8Array(length);
    for (let at = 0; at < bytes.length; ) {
      const count = readSync(file.fd, bytes, at, Math.min(bytes.length - at, 2 ** 30), start + at);
      if (count === 0) return bytes.slice(0, at);
      at += count;
    }
    return bytes;
  }
  const stored = stats.isFile() && {
    size: stats.size,
    slice: (...range: Parameters<typeof slice>) => slice(...range).catch(fail),
  };
  return { name: path, chunks: chunks(), inflate, close: () => file.close(), ...stored };
}
