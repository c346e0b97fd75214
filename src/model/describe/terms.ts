// Standard errors as one table that fits a screen, however long the names of the levels are.
import type { FamilyName } from "../../families/distributions.ts";
import { type Block, GAP, padColumns, paragraph } from "../../text/layout.ts";
import { displayWidth, printable, shorten } from "../../text/terminal.ts";
import type { ValidInference } from "../types.ts";
import { inferenceTable } from "./tables.ts";

/** In a file or a pipe too, since such a table is often pasted into a text. */
const USUAL_WIDTH = 80;
const INDENT = "  ";
/** With less room for names than this, most would need a line of their own. */
const LEAST_NAME_WIDTH = 22;

const NO_ROOM = "The 95% intervals are in --json, in the report, and in adgd show --csv.";

/** A name, with the position of its figures unless it is a heading. */
interface Line {
  name: string;
  row?: number;
}

/** Each class is a heading. With `byColumn`, so is each column of categories, over its levels. */
function outline({ terms, baselines }: ValidInference, byColumn: boolean): Line[] {
  const columnOf = (term?: string): string | undefined => (byColumn ? /^[^=]+(?==)/.exec(term ?? "")?.[0] : undefined);
  return terms.flatMap(({ term, class: label }, k) => {
    const lines: Line[] = label !== terms[k - 1]?.class ? [{ name: `Class ${label}:` }] : [];
    const column = columnOf(term);
    const isGapOfNumbers = column === terms[k - 1]?.term;
    if (column === undefined || isGapOfNumbers) return [...lines, { name: term, row: k + 1 }];
    if (lines.length > 0 || column !== columnOf(terms[k - 1]?.term)) {
      const baseline = baselines.find((name) => columnOf(name) === column)?.slice(column.length + 1);
      lines.push({ name: baseline === undefined ? column : `${column} (against ${baseline})` });
    }
    return [...lines, { name: INDENT + term.slice(column.length + 1), row: k + 1 }];
  });
}

/** What the other columns imply goes first: the estimate's interval where its ratio has one, then z, then the rest. */
function leanerChoices(head: string[]): number[][] {
  const first = head.indexOf("Estimate");
  const hasRatio = head.length - first > 5;
  const choices = hasRatio
    ? [
        [0, 1, 2, 3, 4, 5, 6],
        [0, 1, 2, 3, 5, 6],
        [0, 1, 3, 5, 6],
        [0, 1, 2, 3, 5],
        [0, 1, 3, 5],
        [0, 1, 3],
      ]
    : [
        [0, 1, 2, 3, 4],
        [0, 1, 3, 4],
        [0, 1, 2, 3],
        [0, 1, 3],
      ];
  return choices.map((choice) => choice.map((c) => first + c));
}

export function termsBlock(inference: ValidInference, family: FamilyName, screenWidth: number): Block {
  const width = Number.isFinite(screenWidth) ? screenWidth : USUAL_WIDTH;
  const content = inferenceTable(inference.terms, family);
  const columns = padColumns(content, Number.POSITIVE_INFINITY);
  const figures = (choice: number[], row: number): string => choice.map((c) => GAP + columns[c][row]).join("");
  const room = (choice: number[]): number => width - figures(choice, 0).length;
  const widest = (lines: Line[]): number =>
    lines.reduce((most, { name, row }) => Math.max(most, row ? displayWidth(printable(name)) : 0), "Term".length);

  const [plain, grouped] = [outline(inference, false), outline(inference, true)];
  const choices = leanerChoices(content.head);
  const needed = Math.min(widest(grouped), LEAST_NAME_WIDTH);
  const choice = choices.find((one) => room(one) >= needed) ?? choices[choices.length - 1];
  const lines = widest(plain) <= room(choice) ? plain : grouped;
  const nameWidth = Math.max("Term".length, Math.min(widest(lines), room(choice)));
  const table = [{ name: "Term", row: 0 }, ...lines].flatMap(({ name, row }) => {
    const text = shorten(printable(name), screenWidth);
    if (row === undefined) return text;
    const padding = nameWidth - displayWidth(text);
    if (padding >= 0) return text + " ".repeat(padding) + figures(choice, row);
    return [text, " ".repeat(nameWidth) + figures(choice, row)];
  });
  const hasInterval = choice.some((c) => content.head[c].endsWith("interval"));
  return hasInterval ? table : [...table, ...paragraph(NO_ROOM, screenWidth)];
}
