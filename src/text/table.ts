export type Alignment = "left" | "right";

/** Cells are raw text, users' names included: whoever shows them escapes them for its own medium. */
export interface TextTable {
  head: string[];
  rows: string[][];
  align: Alignment[];
}

interface Column<Row> {
  head: string;
  align: Alignment;
  cell(row: Row): string;
}

export const textColumn = <Row>(head: string, cell: (row: Row) => string): Column<Row> => ({
  head,
  align: "left",
  cell,
});

export const numberColumn = <Row>(head: string, cell: (row: Row) => string): Column<Row> => ({
  head,
  align: "right",
  cell,
});

/** A column given as `false` is left out. */
export function tabulate<Row>(rows: readonly Row[], columns: (Column<Row> | false)[]): TextTable {
  const shown = columns.filter((column) => column !== false);
  return {
    head: shown.map((column) => column.head),
    rows: rows.map((row) => shown.map((column) => column.cell(row))),
    align: shown.map((column) => column.align),
  };
}
