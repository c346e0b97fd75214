import { type Diagnostic, type Remarks, remarksOf } from "../../diagnostics.ts";
import { type AdgdError, refusal } from "../../errors.ts";
import { counted } from "../../wording.ts";
import { limit, pastLimit } from "../limits.ts";
import { looseName, noRows, type Stated, type Table } from "../table.ts";
import type { Charset } from "./charset.ts";
import { RowLines } from "./row-lines.ts";

/** Reads one format, a block of whole lines at a time. */
export interface FormatReader {
  /** Returns how many bytes it used. The rest starts the next block, unless this is the `last`. */
  read(block: Uint8Array, last: boolean): number;
  /** Hands over the rows so far, if they can stand alone as a batch. More rows are sure to follow. */
  take(): Table | undefined;
  finish(): Table;
}

/** What a reader must know before it starts, since it keeps no spelling of a cell that it has read as a number. */
export interface Hints extends Stated {
  /** Columns whose cells are kept letter for letter, even if they look like numbers. */
  textColumns?: readonly string[];
  /** A model knows the first index of LIBSVM's features, which otherwise only the whole file shows. */
  knowsFirstIndex?: boolean;
}

/** What the readers of all formats share: where they are in the file, and how much of it is to come. */
export class Source {
  readonly name: string;
  readonly charset: Charset;
  readonly hints: Hints;
  /** The line being read. */
  line = 1;
  rows = 0;
  /** Bytes of text before the current block, and expected in all, if that can be known. */
  offset = 0;
  expectedBytes?: number;
  /** The next batch is likely to have as many. */
  private rowsOfLastBatch = 0;
  private lines = new RowLines();
  private textColumns?: Set<string>;

  constructor(name: string, charset: Charset, hints: Hints = {}) {
    this.name = name;
    this.charset = charset;
    this.hints = hints;
  }

  error(problem: string, line = this.line): AdgdError {
    return refusal("malformed-file", `${this.name}, line ${line}: ${problem}`);
  }

  /** Counts a row that starts on the current line, or several that have a line each. */
  addRow(count = 1): void {
    this.lines.add(this.rows, this.line);
    this.rows += count;
  }

  /**
   * Room for all that the file will bring, given `count` items up to the position `at` in the block. With a known size
   * this is one allocation, where doubling would leave as much garbage as there is data.
   */
  capacity(count: number, at: number, valuesEach = 1): number {
    const most = Math.floor(limit("values") / Math.max(1, valuesEach));
    if (count >= most) throw pastLimit("values", `${this.name} has more than ${counted(count * valuesEach, "value")}`);
    const expected = this.expectedBytes && (1.1 * count * this.expectedBytes) / (this.offset + at + 1);
    const trusted = this.offset + at > 2 ** 19;
    const wanted = !expected
      ? 3 * count || 1.05 * this.rowsOfLastBatch
      : trusted
        ? expected
        : Math.min(expected, 4 * count);
    return Math.min(most, Math.ceil(Math.max(wanted, 1.25 * count)) + 64);
  }

  /** Counts rows from 0 again, once a reader has handed over those so far. */
  restart(): void {
    [this.rowsOfLastBatch, this.rows, this.lines] = [this.rows, 0, new RowLines()];
  }

  /** Whether a column's cells are to be kept letter for letter. */
  keepsSpelling(name: string): boolean {
    this.textColumns ??= new Set(this.hints.textColumns?.map(looseName));
    return this.textColumns.has(looseName(name));
  }

  /** The fields that every table has. */
  table(diagnostics: Diagnostic[] = []): Pick<Table, "name" | "rows" | keyof Remarks | "place"> {
    const { name, rows } = this;
    if (rows === 0) throw noRows(this);
    const place = this.lines.places(`${name}, line`);
    return { name, rows, place, ...remarksOf([...this.charset.notes, ...diagnostics]) };
  }
}
