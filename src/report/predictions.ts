import { hasClasses, rowFunctions } from "../families/distributions.ts";
import { plainNumber } from "../io/numbers.ts";
import type { Table } from "../io/table.ts";
import { classProbabilities, likeliestClass, type Margins, predictedMeans } from "../model/margins.ts";
import type { Model } from "../model/model.ts";
import { tableMargins } from "../model/new-margins.ts";
import type { Remarks } from "../wording.ts";

const ROWS_PER_CHUNK = 2_048;

/** A spreadsheet would run `=1+1`, so text that starts like a formula gets an apostrophe. −1 stays a number. */
function csvCell(text: string): string {
  const formula = /^[=+\-@\t\r]/.test(text) && text.length > 1 && Number.isNaN(plainNumber(text));
  const plain = formula ? `'${text}` : text;
  return /[",;\t\n\r]|^ | $|^$/.test(plain) ? `"${plain.replaceAll('"', '""')}"` : plain;
}

interface Lines {
  head: string;
  line(row: number): string;
}

function classLines(model: Model, margins: Margins): Lines {
  const names = model.classes.map(String);
  const cells = names.map(csvCell);
  return {
    head: `prediction,${names.map((name) => csvCell(`p_${name}`)).join(",")}`,
    line: (row) => `${cells[likeliestClass(margins, row)]},${classProbabilities(margins, row).join(",")}`,
  };
}

function meanLines(model: Model, [margins]: Margins): Lines {
  const means = predictedMeans(rowFunctions(model), margins);
  return { head: "prediction", line: (row) => String(means[row]) };
}

function* chunksOf({ head, line }: Lines, rows: number): Generator<string> {
  yield `${head}\n`;
  for (let first = 0; first < rows; first += ROWS_PER_CHUNK) {
    let chunk = "";
    for (let row = first; row < Math.min(rows, first + ROWS_PER_CHUNK); row++) chunk += `${line(row)}\n`;
    yield chunk;
  }
}

/** One line for each row of the table. Whatever can fail does so before the first chunk. */
export function predictionsCsv(model: Model, table: Table): { chunks: Iterable<string> } & Remarks {
  const { margins, notes, warnings } = tableMargins(model, table);
  const lines = (hasClasses(model) ? classLines : meanLines)(model, margins);
  return { chunks: { [Symbol.iterator]: () => chunksOf(lines, margins[0].length) }, notes, warnings };
}
