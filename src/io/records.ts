import { AdgdError } from "../errors.ts";
import { counted, describe, quote } from "../wording.ts";
import { isList } from "./arrays.ts";
import { limit, pastLimit } from "./limits.ts";
import { type Column, lazyColumn, NO_CODES, type Table } from "./table.ts";

/** Rows as objects. A value is a number, a text, a boolean or a `Date`; `null` and `undefined` are gaps. */
export type RecordsInput = readonly object[];

type Row = Record<string, unknown>;

const isRecord = (value: unknown): value is Row => typeof value === "object" && value !== null && !isList(value);

export const isRecords = (X: unknown): X is RecordsInput => Array.isArray(X) && isRecord(X[0]);

const place = (row: number): string => `X at row ${row}`;

function spell(value: unknown): string | undefined {
  if (typeof value === "string") return value.trim().normalize("NFC");
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  return value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : undefined;
}

function readCells(records: readonly Row[], name: string): Omit<Column, "name"> {
  const codeOf = new Map([["", 0]]);
  let codes: Int32Array | undefined;
  let numbers: Float64Array | undefined;
  for (let row = 0; row < records.length; row++) {
    const value = Object.hasOwn(records[row], name) ? records[row][name] : undefined;
    if (value === null || value === undefined) continue;
    if (Number.isFinite(value)) {
      numbers ??= new Float64Array(records.length).fill(Number.NaN);
      numbers[row] = value as number;
      continue;
    }
    const text = spell(value);
    if (text === undefined) {
      const allowed = "Use a finite number, a text, a boolean or a Date, and null for a gap.";
      throw new AdgdError(`${place(row)}, column ${quote(name)} is ${describe(value)}. ${allowed}`);
    }
    if (!codeOf.has(text)) codeOf.set(text, codeOf.size);
    codes ??= new Int32Array(records.length);
    codes[row] = codeOf.get(text) as number;
  }
  return { texts: [...codeOf.keys()], codes: codes ?? NO_CODES, numbers };
}

export function tableFromRecords(records: RecordsInput): Table {
  const names = new Set<string>();
  for (let row = 0; row < records.length; row++) {
    const record = records[row];
    if (!isRecord(record)) throw new AdgdError(`${place(row)} is ${describe(record)}, but row 0 is a record.`);
    for (const name of Object.keys(record)) names.add(name);
  }
  if (names.size > limit("columns")) throw pastLimit("columns", `X has ${counted(names.size, "field")}`);
  const columns = Array.from(names, (name) => lazyColumn(name, () => readCells(records as readonly Row[], name)));
  return { name: "X", format: "records", rows: records.length, columns, notes: [], place };
}
