import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";

const folder = process.env.ADGD_SHARED;
if (folder && !existsSync(resolve(folder, "data"))) throw new Error(`ADGD_SHARED=${folder} has no data folder`);

/** The real data sets may not be redistributed, so the tests that need them run only when ADGD_SHARED is set. */
export const hasShared = Boolean(folder);
export const sharedPath = (...parts) => resolve(folder, ...parts);
export const readReference = (name) => JSON.parse(readFileSync(sharedPath("reference", `${name}.json`), "utf8"));
