import { previewTable } from "../../src/encode/preview.ts";
import { nameFinder } from "../../src/io/table.ts";
import { formatCountOf } from "../../src/report/format.ts";
import type { TextTable } from "../../src/report/tables.ts";
import type { Link } from "../worker/link.ts";
import { readFile } from "../worker/read.ts";

const SHOWN_ROWS = 5;
const SHOWN_COLUMNS = 100;

export interface Preview {
  description: string;
  firstRows: TextTable;
  notes: readonly string[];
  /** The columns that could be the target. */
  columns: string[];
  /** The position of the one that the command would take. */
  target: number;
}

export async function preview(file: File, link: Link): Promise<Preview> {
  const table = await readFile(file, link);
  const { columns, cells } = previewTable(table, SHOWN_ROWS);
  const shown = columns.slice(0, SHOWN_COLUMNS);
  const width = table.indexed
    ? formatCountOf(table.indexed.matrix.columns, "feature")
    : formatCountOf(table.columns.length, "column");
  const declared = table.defaults?.target && nameFinder(table.columns)(table.defaults.target);
  return {
    description: `${table.format}, with ${formatCountOf(table.rows, "row")} and ${width}. It begins:`,
    firstRows: {
      head: shown.map((column) => column.name),
      align: shown.map((column) => (column.kind === "number" ? "right" : "left")),
      rows: cells.map((row) => row.slice(0, SHOWN_COLUMNS)),
    },
    notes: table.notes,
    columns: table.columns.map((column) => column.name),
    target: declared ? table.columns.indexOf(declared) : table.columns.length - 1,
  };
}
