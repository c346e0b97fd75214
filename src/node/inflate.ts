import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import type { Inflate } from "../io/readers/unpack.ts";

/** Node's DecompressionStream takes in its whole input at once, which defeats streaming and the limit on expansion. */
export const inflate: Inflate = (chunks) =>
  // Errors reach the reader of the last stream.
  pipeline(Readable.from(chunks, { objectMode: false }), createGunzip({ chunkSize: 2 ** 18 }), () => undefined);
