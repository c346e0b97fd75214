import { alignTable } from "../encode/align.ts";
import { encodeTable } from "../encode/new-rows.ts";
import { plainNumber } from "../io/numbers.ts";
import type { Table } from "../io/table.ts";
import { classProbabilities, computeMargins, likeliestClass, type Margins } from "../model/margins.ts";
import type { Model } from "../model/model.ts";

const ROWS_PER_CHUNK = 2_048;

/** A spreadsheet would run `=1+1`, so text that starts like a formula gets an apostrophe. −1 stays a number. */
function csvCell(text: string): string {
  const formula = /^[=+\-@\t\r]/.test(text) && text.length > 1 && Number.isNaN(plainNumber(text));
  const plain = formula ? `'${text}` : text;
  return /[",;\t\n\r]|^ | $|^$/.test(plain) ? `"${plain.replaceAll('"', '""')}"` : plain;
}

function* lines(model: Model, margins: Margins): Generator<string> {
  const names = model.classes.map(String);
  const cells = names.map(csvCell);
  yield `prediction,${names.map((name) => csvCell(`p_${name}`)).join(",")}\n`;
  const rows = margins[0].length;
  for (let first = 0; first < rows; first += ROWS_PER_CHUNK) {
    let chunk = "";
    for (let row = first; row < Math.min(rows, first + ROWS_PER_CHUNK); row++) {
      chunk += `${cells[likeliestClass(margins, row)]},${classProbabilities(margins, row).join(",")}\n`;
    }
    yield chunk;
  }
}

/** One line for each row of the table. Whatever can fail does so before the first chunk. */
export function predictionsCsv(model: Model, table: Table): { chunks: Iterable<string>; notes: string[] } {
  const { matrix, notes } = encodeTable(model.encoding, alignTable(model.encoding, table));
  const margins = computeMargins(model, matrix);
  return { chunks: { [Symbol.iterator]: () => lines(model, margins) }, notes };
}
