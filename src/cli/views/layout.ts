// Paragraphs, facts and tables, laid out for standard output.
import type { TextTable } from "../../report/tables.ts";
import type { Block } from "../output.ts";
import { displayWidth, printable, shorten, widthOf, wrap } from "../text.ts";

const GAP = "  ";

export type Fact = [name: string, value: string];

export function paragraph(text: string): Block {
  return wrap("", text, widthOf(process.stdout));
}

export function facts(list: (Fact | false | undefined)[]): Block {
  const shown = list.flatMap((fact) => (fact ? [fact] : []));
  const longest = Math.max(...shown.map(([name]) => name.length));
  return shown.flatMap(([name, value]) => wrap(name.padEnd(longest) + GAP, value, widthOf(process.stdout)));
}

/** Each column's cells, head first, padded to one width. No cell takes more than half of a terminal. */
function padColumns({ head, rows, align }: TextTable, width: number): string[][] {
  return head.map((title, c) => {
    const cells = [title, ...rows.map((row) => row[c])].map((cell) => shorten(printable(cell), width / 2));
    const widest = cells.reduce((most, cell) => Math.max(most, displayWidth(cell)), 0);
    return cells.map((cell) => {
      const padding = " ".repeat(widest - displayWidth(cell));
      return align[c] === "left" ? cell + padding : padding + cell;
    });
  });
}

/** A table too wide for the terminal goes on in further panels, each of which repeats the first `keys` columns. */
export function table(content: TextTable, keys = 1): Block {
  const width = widthOf(process.stdout);
  const columns = padColumns(content, width);
  const line = (panel: string[][], row: number): string => panel.map((column) => column[row]).join(GAP);

  const panels = [columns.slice(0, keys + 1)];
  for (const column of columns.slice(keys + 1)) {
    const last = panels[panels.length - 1];
    if (displayWidth(line([...last, column], 0)) <= width) last.push(column);
    else panels.push([...columns.slice(0, keys), column]);
  }
  return panels.flatMap((panel) => ["", ...panel[0].map((_, row) => line(panel, row).trimEnd())]).slice(1);
}
