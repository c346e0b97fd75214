import { randomBytes } from "node:crypto";
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileError } from "./file-error.ts";

type Content = string | Iterable<string | Uint8Array>;

function writeAll(descriptor: number, content: Content): void {
  for (const chunk of typeof content === "string" ? [content] : content) writeFileSync(descriptor, chunk);
}

function using(descriptor: number, work: (descriptor: number) => void): void {
  try {
    work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function replace(path: string, content: Content, mode?: number): void {
  const temporary = join(dirname(path), `.${basename(path).slice(0, 40)}.${randomBytes(6).toString("hex")}.tmp`);
  const opened = openSync(temporary, "wx");
  try {
    using(opened, (descriptor) => {
      if (mode !== undefined) fchmodSync(descriptor, mode & 0o777);
      writeAll(descriptor, content);
      fsyncSync(descriptor);
    });
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** Writes beside `path` and then renames, so that a failure or an interruption leaves an earlier file intact. */
export async function writeAtomic(path: string, content: Content): Promise<void> {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A device or a pipe, such as /dev/stdout, must not be replaced by a file.
    if (existing && !existing.isFile()) using(openSync(path, "w"), (descriptor) => writeAll(descriptor, content));
    else replace(existing ? realpathSync(path) : path, content, existing?.mode);
  } catch (error) {
    throw fileError(error, "write", path);
  }
}
