import type { StoredFile } from "./formats/file.ts";

export const slicesOf =
  (blob: Blob): StoredFile["slice"] =>
  async (start, end) =>
    new Uint8Array(await blob.slice(start, end).arrayBuffer());
