import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { open, realpath, rename, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { fileError } from "./file-error.ts";

type Content = string | Iterable<string> | AsyncIterable<Uint8Array>;

async function replace(path: string, content: Content, mode?: number): Promise<void> {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 40)}.${randomBytes(6).toString("hex")}.tmp`);
  const file = await open(temporary, "wx");
  const cleanUp = (): void => rmSync(temporary, { force: true });
  process.once("exit", cleanUp);
  try {
    try {
      if (mode !== undefined) await file.chmod(mode & 0o777);
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } finally {
    process.off("exit", cleanUp);
    cleanUp();
  }
}

/** Writes beside `path` and then renames, so that a failure or an interruption leaves an earlier file intact. */
export async function writeAtomic(path: string, content: Content): Promise<void> {
  try {
    const existing = await stat(path).catch(() => undefined);
    // A device or a pipe, such as /dev/stdout, must not be replaced by a file.
    if (existing && !existing.isFile()) await writeFile(path, content);
    else await replace(existing ? await realpath(path) : path, content, existing?.mode);
  } catch (error) {
    throw fileError(error, "write", path);
  }
}
