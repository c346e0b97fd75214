// What a model keeps of its columns. It is part of the model file, so a field that is added here must be optional.
import * as v from "valibot";
import type { Conventions } from "./variables.ts";

/** One feature, and one more that marks gaps if `missing`. A gap takes `mean`. */
export interface NumberEncoding extends Conventions {
  kind: "number" | "date";
  name: string;
  mean: number;
  missing: boolean;
}

/** One 0/1 feature for each level, and one more that marks gaps if `missing`. */
export interface TextEncoding {
  kind: "text";
  name: string;
  levels: string[];
  missing: boolean;
}

export type ColumnEncoding = NumberEncoding | TextEncoding;

export interface NamedEncoding {
  kind: "columns";
  columns: ColumnEncoding[];
  /** All the columns of the training table, in order: the key to a file that has no header. */
  header: string[];
  target?: string;
}

export interface PositionalEncoding {
  kind: "positions";
  count: number;
  /** For a model trained on LIBSVM: the index of its first feature. */
  firstIndex?: 0 | 1;
  target?: string;
}

/** All that a model needs to turn new rows into its features. It is plain JSON, and part of the model file. */
export type Encoding = NamedEncoding | PositionalEncoding;

export const finite = v.pipe(v.number(), v.finite());
export const count = v.pipe(v.number(), v.integer(), v.minValue(0));
export const texts = v.array(v.string());

const column = v.variant("kind", [
  v.object({
    kind: v.picklist(["number", "date"]),
    name: v.string(),
    mean: finite,
    missing: v.boolean(),
    decimalMark: v.optional(v.picklist([".", ","])),
    dateOrder: v.optional(v.picklist(["day-first", "month-first"])),
  }),
  v.object({ kind: v.literal("text"), name: v.string(), levels: texts, missing: v.boolean() }),
]);

const target = v.optional(v.string());
export const encodingSchema = v.variant("kind", [
  v.object({ kind: v.literal("columns"), columns: v.array(column), header: texts, target }),
  v.object({ kind: v.literal("positions"), count, firstIndex: v.optional(v.picklist([0, 1])), target }),
]);
