import { AdgdError } from "../../errors.ts";
import { counted, quote } from "../../wording.ts";
import { limit, pastLimit } from "../limits.ts";
import { type DecimalMark, provenMark, spelledNumber } from "../numbers.ts";
import type { Column, Table } from "../table.ts";
import { CR, isLineEnd, LF, lineEnd, nextLine, QUOTE, TAB } from "./bytes.ts";
import { CellScanner } from "./cell-scanner.ts";
import { ColumnBuilder } from "./column-builder.ts";
import { splitSample } from "./delimiter.ts";
import { findLayout, type Layout } from "./header.ts";
import { scanNumber } from "./scan-number.ts";
import type { FormatReader, Source } from "./source.ts";

const UNCLOSED = 'a quote (") opens here and is not closed. Inside a quoted cell, write a quote twice.';
/** What a chat, a database client or DOS puts under a table. */
const FOOTER = /^(?:```|\(\d+ rows?(?: affected)?\)|\p{Cc})$/u;
const TOTAL = /^(?:(?:grand |sub)?totals?|sum|summe|gesamt|totale|totaal):?$/i;

/** The decimal mark of the file: the one that nearly all its unambiguous numbers have. */
function agreedMark({ body }: Layout): DecimalMark | undefined {
  const votes = { ".": 0, ",": 0 };
  for (const { cells } of body) {
    for (const cell of cells.slice(0, 500)) {
      const number = /[.,]/.test(cell) ? spelledNumber(cell) : undefined;
      const mark = number && provenMark(number);
      if (mark) votes[mark]++;
    }
  }
  if (votes["."] > 9 * votes[","]) return ".";
  return votes[","] > 9 * votes["."] ? "," : undefined;
}

/** The label of the last row, if that row sums up the others. */
function totalsLabel(columns: Column[], rows: number): string | undefined {
  const last = rows - 1;
  const isEmpty = (column: Column): boolean =>
    !column.codes[last] && Number.isNaN(column.numbers?.[last] ?? Number.NaN);
  const labelled = columns.find(({ texts, codes }) => TOTAL.test(texts[codes[last] ?? 0]));
  if (!labelled || labelled.codes.indexOf(labelled.codes[last]) < last || rows < 3) return undefined;
  return columns.some(isEmpty) || labelled === columns[0] ? labelled.texts[labelled.codes[last]] : undefined;
}

/** CSV, TSV and their kin. */
export class DelimitedReader implements FormatReader {
  private readonly source: Source;
  private readonly layout: Layout;
  private readonly scanner: CellScanner;
  private readonly builders: ColumnBuilder[];
  private readonly fileMark?: DecimalMark;
  /** The header's line, which comes again where files have been joined. */
  private readonly headerLine?: Uint8Array;
  private repeatedHeaders = 0;
  private capacity = 0;
  /** Rows without a value: those since the last row of data, and those before it. */
  private recentEmptyRows = 0;
  private emptyRows = 0;
  /** What is wrong with a footer, should data follow it. */
  private footerError?: AdgdError;

  constructor(source: Source, head: Uint8Array) {
    const sample = splitSample(head, source.charset);
    if (sample.rows.length === 0) {
      const open = head.indexOf(QUOTE);
      if (open < 0) throw new AdgdError(`${source.name} is empty.`);
      throw source.error(UNCLOSED, 1 + head.subarray(0, open).filter((byte) => byte === LF).length);
    }
    if (sample.width > limit("columns"))
      throw pastLimit("columns", `${source.name} has ${counted(sample.width, "column")}`);
    this.source = source;
    this.layout = findLayout(sample);
    this.scanner = new CellScanner(sample.delimiter);
    this.fileMark = agreedMark(this.layout);
    this.builders = this.layout.names.map((name) => new ColumnBuilder(name, source, { fileMark: this.fileMark }));
    source.line = this.layout.line;
    const { header, required } = this.layout;
    if (header && required > 1 && header.nextLine === header.line + 1 && !header.cells.some(spelledNumber)) {
      this.headerLine = head.slice(header.start, lineEnd(head, header.start));
    }
  }

  read(block: Uint8Array, last: boolean): number {
    const { source } = this;
    let at = source.offset === 0 ? this.layout.start : 0;
    while (at < block.length) {
      if (source.rows === this.capacity) this.reserve(at);
      const end = this.skipHeader(block, at) ?? this.readRow(block, at);
      if (end < 0) {
        if (last || this.scanner.next < block.length) throw source.error(UNCLOSED);
        if (block.length - at <= limit("quotedBytes")) return at;
        throw pastLimit("quotedBytes", `${source.name}, line ${source.line}: a quote is not closed`);
      }
      source.line += 1 + this.scanner.innerLines;
      at = nextLine(block, end);
    }
    return at;
  }

  finish(): Table {
    const { source, layout } = this;
    const notes = [...layout.notes];
    const columns = this.builders
      .map((builder) => builder.finish(source.rows))
      .filter((column, j) => layout.named[j] || column.texts.length > 1);
    const totals = totalsLabel(columns, source.rows);
    if (totals) {
      source.rows--;
      notes.push(`Left out the last row, which holds totals (${quote(totals)}).`);
    }
    if (this.emptyRows > 0) notes.push(`Skipped ${counted(this.emptyRows, "row")} with no values.`);
    if (this.repeatedHeaders > 0) notes.push(`Skipped ${counted(this.repeatedHeaders, "repeat")} of the header.`);
    const cut = (column: Column): Column => ({
      ...column,
      codes: column.codes.subarray(0, source.rows),
      numbers: column.numbers?.subarray(0, source.rows),
    });
    return {
      ...source.table(notes),
      format: this.scanner.delimiter === TAB ? "TSV" : "CSV",
      columns: columns.map(cut),
      headless: layout.headless,
      delimiter: String.fromCharCode(this.scanner.delimiter),
      decimalMark: this.fileMark,
    };
  }

  private reserve(at: number): void {
    this.capacity = this.source.capacity(this.source.rows, at, this.builders.length);
    for (const builder of this.builders) builder.reserve(this.capacity);
  }

  /** The end of the line, if it repeats the header. */
  private skipHeader(block: Uint8Array, start: number): number | undefined {
    const line = this.headerLine;
    if (!line) return undefined;
    for (let k = 0; k < line.length; k++) if (block[start + k] !== line[k]) return undefined;
    if (!isLineEnd(block[start + line.length])) return undefined;
    this.repeatedHeaders++;
    this.scanner.innerLines = 0;
    return start + line.length;
  }

  /** Returns the position of the row's line end, or −1 at an open quote. Reading a row again does no harm. */
  private readRow(block: Uint8Array, start: number): number {
    const { builders, scanner } = this;
    const { delimiter } = scanner;
    const row = this.source.rows;
    let cells = 0;
    let used = 0;
    let end = start - 1;
    let after = delimiter;
    scanner.innerLines = 0;
    while (after === delimiter) {
      const from = end + 1;
      const builder = cells < builders.length ? builders[cells] : undefined;
      cells++;
      if (builder !== undefined && builder.mark !== 0 && builder.mark !== delimiter) {
        end = scanNumber(block, from, builder.mark, builder.numbers, row);
        after = end < 0 ? 0 : block[end];
        if (after === delimiter || after === LF || after === CR) {
          used = cells;
          continue;
        }
      }
      if (!scanner.scan(block, from)) return -1;
      if (scanner.end > scanner.start) used = cells;
      builder?.set(row, scanner.bytes, scanner.start, scanner.end);
      end = scanner.next;
      after = block[end];
    }
    if (used === 0) this.recentEmptyRows += Number(cells > 1 || builders.length === 1);
    else if (cells < this.layout.required || used > builders.length) this.rejectRow(block, start, used, cells);
    else this.acceptRow(cells);
    return end;
  }

  private acceptRow(cells: number): void {
    if (this.footerError) throw this.footerError;
    for (let j = cells; j < this.builders.length; j++) this.builders[j].setGap(this.source.rows);
    this.emptyRows += this.recentEmptyRows;
    this.recentEmptyRows = 0;
    this.source.addRow();
  }

  private rejectRow(block: Uint8Array, start: number, used: number, cells: number): void {
    const { required, headless } = this.layout;
    const text = this.source.charset.cell(block.subarray(start, lineEnd(block, start)));
    const found = `the row has ${counted(cells < required ? cells : used, "cell")}`;
    const expected = `${headless ? "the others have" : "the header has"} ${required}`;
    const advice = cells < required ? "" : " Put quotes around a cell that contains the delimiter.";
    const error = this.source.error(`${found}, but ${expected}.${advice}`);
    if (!FOOTER.test(text)) throw error;
    this.footerError ??= error;
  }
}
