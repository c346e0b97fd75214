import { type Diagnostic, note, warning } from "../../diagnostics.ts";
import { type AdgdError, refusal } from "../../errors.ts";
import { counted } from "../../wording.ts";
import { limit, pastLimit } from "../limits.ts";
import { commonMark, type DecimalMark, spelledNumber } from "../numbers.ts";
import { type BlankRows, type Column, firstRows, type Table } from "../table.ts";
import { CR, isLineEnd, LF, lineEnd, nextLine, QUOTE, SPACE, skipBlanks, startsPadded, TAB } from "./bytes.ts";
import { CellScanner } from "./cell-scanner.ts";
import { ColumnBuilder } from "./column-builder.ts";
import { splitSample } from "./delimiter.ts";
import { findEnding, isLoneRemark, isRemark, isSignOff, remarkNote } from "./footer.ts";
import { findLayout, isWord, type Layout } from "./header.ts";
import { plainRowsOf } from "./plain-rows.ts";
import { scanNumber } from "./scan-number.ts";
import type { FormatReader, Source } from "./source.ts";

const UNCLOSED = 'a quote (") opens here and is not closed. Inside a quoted cell, write a quote twice.';
const SHORT_HEADER = warning(
  "doubtful-header",
  "The header is one name short, and the first cells repeat, which row names do not. Check that no name is missing.",
);
const ROW_NAMES = note("row-names", "Left out the first column, which has no heading, as R's row names.");
const LONGEST_QUOTED = limit("quotedBytes");

/** The decimal mark of the file: the one that nearly all its unambiguous numbers have. */
function agreedMark({ body }: Layout): DecimalMark | undefined {
  const marked = body.flatMap(({ cells }) => cells.slice(0, 500).filter((cell) => /[.,]/.test(cell)));
  return commonMark(marked.map(spelledNumber), 9);
}

/** Whether a blank line follows every row, as when line ends were translated twice. Such lines stand for no rows. */
function isDoubleSpaced({ body }: Layout): boolean {
  return body.length >= 3 && body.every((row, i) => row.nextLine !== body[i + 1]?.line);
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
  private readonly isUsed: boolean[];
  private repeatedHeaders = 0;
  private capacity = 0;
  private readonly isDoubleSpaced: boolean;
  /** In a file of one column, a blank line is a row with a missing value. */
  private readonly keepsBlankLines: boolean;
  private readonly blankRows: BlankRows[] = [];
  /** The blank lines since the last row. */
  private blankLines = 0;
  private readonly warnings: Diagnostic[] = [];
  /** Any footer that was found under the table, and the error to throw if more data follow it. */
  private footer?: { error: AdgdError; notes: Diagnostic[] };

  constructor(source: Source, head: Uint8Array) {
    const sample = splitSample(head, source.charset);
    if (sample.rows.length === 0) {
      const open = head.indexOf(QUOTE);
      if (open < 0) throw refusal("no-rows", `${source.name} is empty.`);
      throw source.error(UNCLOSED, 1 + head.subarray(0, open).filter((byte) => byte === LF).length);
    }
    if (sample.width > limit("columns"))
      throw pastLimit("columns", `${source.name} has ${counted(sample.width, "column")}`);
    this.source = source;
    this.layout = findLayout(sample, source.hints.header);
    this.isUsed = [...this.layout.named];
    this.isDoubleSpaced = isDoubleSpaced(this.layout);
    this.keepsBlankLines = this.layout.names.length === 1 && !this.isDoubleSpaced;
    this.scanner = new CellScanner(sample.delimiter);
    this.fileMark = agreedMark(this.layout);
    const marks = { fileMark: this.fileMark, statedMark: source.hints.decimal };
    this.builders = this.layout.names.map(
      (name) => new ColumnBuilder(name, source, { ...marks, textOnly: source.keepsSpelling(name) }),
    );
    source.line = this.layout.line;
    const { header, required, rowNames, body } = this.layout;
    // R's row names never repeat, and by default it quotes its header.
    const repeats = rowNames && new Set(body.map(({ cells }) => cells[0])).size < body.length;
    if (header && repeats && head[header.start] !== QUOTE) this.warnings.push(SHORT_HEADER);
    if (header && required > 1 && header.nextLine === header.line + 1 && !header.cells.some(spelledNumber)) {
      this.headerLine = head.slice(header.start, lineEnd(head, header.start));
    }
  }

  read(block: Uint8Array, last: boolean): number {
    const { source } = this;
    let at = source.offset === 0 ? this.layout.start : 0;
    const readPlain = plainRowsOf(block, this.scanner.delimiter, this.builders, this.headerLine);
    while (at < block.length) {
      if (source.rows === this.capacity) this.reserve(at);
      const plain = this.footer ? undefined : readPlain?.(at, source.rows, this.capacity - source.rows);
      if (plain?.rows) {
        this.addRows(plain.rows);
        source.line += plain.rows;
        at = plain.next;
        continue;
      }
      const end = this.skipHeader(block, at) ?? this.readRow(block, at);
      if (end < 0) {
        if (last || this.scanner.next < block.length) throw source.error(UNCLOSED);
        if (block.length - at <= LONGEST_QUOTED) return at;
        throw pastLimit("quotedBytes", `${source.name}, line ${source.line}: a quote is not closed`);
      }
      source.line += 1 + this.scanner.innerLines;
      at = nextLine(block, end);
    }
    return at;
  }

  take(): Table | undefined {
    const { source, layout } = this;
    const columns = this.columns();
    // Rows that look like a footer are held back until the next rows show whether they are one.
    if (this.footer || findEnding(columns, source.rows, layout.startsWithValues).filledRows < source.rows)
      return undefined;
    const table = this.table(columns, [], source.rows);
    for (const builder of this.builders) builder.restart();
    this.capacity = 0;
    return table;
  }

  finish(): Table {
    const { source, layout, footer } = this;
    const columns = this.columns();
    const ending = findEnding(columns, source.rows, layout.startsWithValues);
    const notes = [...ending.notes, ...(footer?.notes ?? [])];
    source.rows = footer || columns.length === 1 ? ending.filledRows : ending.rows;
    if (this.repeatedHeaders > 0)
      notes.push(note("skipped-lines", `Skipped ${counted(this.repeatedHeaders, "repeat")} of the header.`));
    return firstRows(this.table(columns, notes, ending.filledRows), source.rows);
  }

  /** The columns, without those that have neither a name nor, so far, a value. */
  private columns(): Column[] {
    const all = this.builders.map((builder) => builder.finish(this.source.rows));
    for (const [j, column] of all.entries()) this.isUsed[j] ||= column.texts.length > 1 || column.fault !== undefined;
    return all.filter((_, j) => this.isUsed[j]);
  }

  private table(columns: Column[], lastNotes: Diagnostic[], filledRows: number): Table {
    const { source, layout } = this;
    const rowNames = layout.rowNames ? [ROW_NAMES] : [];
    return {
      ...source.table([...layout.notes, ...rowNames, ...lastNotes, ...this.warnings]),
      format: this.scanner.delimiter === TAB ? "TSV" : "CSV",
      columns: layout.rowNames ? columns.slice(1) : columns,
      filledRows,
      blankRows: this.blankRows.splice(0),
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
        const isWhole = after === delimiter || after === LF || after === CR;
        if (isWhole && !(startsPadded(block, from) && builder.keepsPadded)) {
          used = cells;
          continue;
        }
      }
      if (!scanner.scan(block, from)) return -1;
      if (scanner.end > scanner.start) used = cells;
      if (scanner.next - from > LONGEST_QUOTED && block[skipBlanks(block, from)] === QUOTE) {
        throw pastLimit("quotedBytes", `${this.source.name}, line ${this.source.line}: a quoted cell is too long`);
      }
      builder?.set(row, scanner.bytes, scanner.start, scanner.end);
      end = scanner.next;
      after = block[end];
    }
    if (this.footer && used <= Number(builders.length > 1)) return end;
    // A row of missing values is kept, since without it every later prediction would be matched with the wrong row.
    if (used === 0 && cells === 1 && !this.keepsBlankLines) {
      if (!this.isDoubleSpaced) this.blankLines++;
      return end;
    }
    if ((used > 0 && cells < this.layout.required) || used > builders.length) this.rejectRow(block, start, used, cells);
    else this.acceptRow(cells);
    return end;
  }

  private acceptRow(cells: number): void {
    if (this.footer) throw this.footer.error;
    for (let j = cells; j < this.builders.length; j++) this.builders[j].setMissing(this.source.rows);
    this.addRows(1);
  }

  private addRows(count: number): void {
    if (this.blankLines > 0) this.blankRows.push({ before: this.source.rows, count: this.blankLines });
    this.blankLines = 0;
    this.source.addRow(count);
  }

  private rejectRow(block: Uint8Array, start: number, used: number, cells: number): void {
    const { required, headless, startsWithValues } = this.layout;
    const text = this.source.charset.cell(block.subarray(start, lineEnd(block, start)));
    const found = `the row has ${counted(cells < required ? cells : used, "cell")}`;
    const expected = `${headless ? "the others have" : "the header has"} ${required}`;
    const advice = cells < required ? "" : " Put quotes around a cell that contains the delimiter.";
    const error = this.source.error(`${found}, but ${expected}.${advice}`);
    const [first] = text.split(String.fromCharCode(this.scanner.delimiter), 1);
    const remark =
      isRemark(this.scanner.delimiter === SPACE ? text : first, startsWithValues) ||
      (startsWithValues && cells === 1 && isLoneRemark(text));
    if (!remark && !isSignOff(text) && !(this.footer && isWord(first))) throw error;
    this.footer ??= { error, notes: remark ? [remarkNote(text)] : [] };
  }
}
