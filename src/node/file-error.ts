import { getSystemErrorMap } from "node:util";
import { AdgdError } from "../errors.ts";

/** The system's error in plain words. Any other error is returned as it is. */
export function fileError(error: unknown, verb: "read" | "write", path: string): unknown {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  const causes: Record<string, string | undefined> = {
    ENOENT: verb === "read" ? "there is no such file" : "its folder does not exist",
    EISDIR: "it is a folder",
  };
  return new AdgdError(`Cannot ${verb} ${path}: ${causes[code ?? ""] ?? getSystemErrorMap().get(errno)?.[1] ?? code}.`);
}
