// From new rows to a model's margins, offsets included.
import { alignTable } from "../encode/align.ts";
import type { FitInput, TargetMeaning } from "../encode/dataset.ts";
import { asInTraining, encodeMatrixInput, encodeTable } from "../encode/new-rows.ts";
import { type OffsetOptions, type RowSet, readOffsets } from "../encode/roles.ts";
import { AdgdError, OptionError } from "../errors.ts";
import type { MatrixInput } from "../io/arrays.ts";
import { isRecords, tableFromRecords } from "../io/records.ts";
import { nameFinder, type Table } from "../io/table.ts";
import { quote, type Remarks } from "../wording.ts";
import { farValues, type Trained } from "./checks/far-values.ts";
import { computeMargins, type LinearFit, type Margins } from "./margins.ts";

export type Predictor = LinearFit & TargetMeaning & Trained;

export interface NewMargins extends Remarks {
  margins: Margins;
  offsets?: Float64Array;
}

/** The column of a role that the model was fitted with. If that was an array, a column named after the role serves. */
export function savedRole(model: Predictor, role: "offset" | "exposure" | "trials", table?: Table): string | undefined {
  const saved = model[role];
  if (saved === undefined) return undefined;
  const name = saved === true ? role : saved;
  const { encoding } = model;
  const isFeature = encoding.kind === "columns" && nameFinder(encoding.columns)(name)?.name === name;
  if (table && !isFeature && nameFinder(table.columns)(name)) return name;
  const ways = [
    !isFeature && `a column ${quote(name)}`,
    (!table || table.format === "records") && `the option ${role}`,
  ];
  const advice = ways.filter(Boolean).join(", or ") || "it in the library";
  throw new AdgdError(
    `The model was fitted with each row's ${role}, which ${table?.name ?? "X"} lacks. Give ${advice}.`,
  );
}

function newOffsets(model: Predictor, set: RowSet, given: OffsetOptions): Float64Array | undefined {
  const [offset, exposure] = (["offset", "exposure"] as const).map((role) => {
    if (given[role] === undefined) return savedRole(model, role, set.table);
    if (model[role] === undefined) throw new OptionError(`The model was fitted with no ${role}, so it takes none.`);
    return given[role];
  });
  return readOffsets(set, { offset, exposure });
}

/** For the rows `pick` of a table that is already aligned. */
export function alignedMargins(model: Predictor, table: Table, pick?: Int32Array): NewMargins {
  const { matrix, notes, warnings } = encodeTable(model.encoding, table, pick);
  const offsets = newOffsets(model, { table, rows: table.rows, pick }, {});
  const margins = computeMargins(model, matrix, offsets);
  const far = farValues(model, matrix, (row) => table.place(pick ? pick[row] : row));
  return { margins, offsets, notes, warnings: [...warnings, ...far] };
}

export function tableMargins(model: Predictor, table: Table): NewMargins {
  return alignedMargins(model, alignTable(model.encoding, table));
}

/** Looking for far values is another pass over the rows, which is made only if someone `listens`. */
export function inputMargins(model: Predictor, X: FitInput, given: OffsetOptions, listens = true): NewMargins {
  const { encoding } = model;
  const table = isRecords(X) ? asInTraining(encoding, tableFromRecords(X)) : undefined;
  const { matrix, notes, warnings } = table
    ? encodeTable(encoding, table)
    : { ...encodeMatrixInput(encoding, X as MatrixInput), warnings: [] };
  const offsets = matrix.rows > 0 ? newOffsets(model, { table, rows: matrix.rows }, given) : undefined;
  const margins = computeMargins(model, matrix, offsets);
  const far = listens ? farValues(model, matrix, (row) => `X at row ${row}`) : [];
  return { margins, offsets, notes, warnings: [...warnings, ...far] };
}
