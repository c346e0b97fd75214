import { type DateOrder, isSerialDate, type SpelledDate, spelledDate } from "../io/dates.ts";
import { commonMark, type DecimalMark, isAmbiguous, type SpelledNumber, spelledNumber } from "../io/numbers.ts";
import { isNumericGap } from "../io/spellings.ts";
import {
  type Codes,
  type Column,
  type ColumnKind,
  cellError,
  countCodes,
  refuseFault,
  type StoredNumbers,
  spelledOut,
  type Table,
} from "../io/table.ts";
import { quote } from "../wording.ts";
import { headedLikeId } from "./identifiers.ts";

/** How a column was spelled. A model keeps this, to settle what a new file leaves open. */
export interface Conventions {
  decimalMark?: DecimalMark;
  dateOrder?: DateOrder;
}

export interface NumberVariable extends StoredNumbers, Conventions {
  readonly kind: "number" | "date";
  readonly name: string;
}

export interface TextVariable {
  readonly kind: "text";
  readonly name: string;
  readonly texts: readonly string[];
  readonly codes: Codes;
  readonly declared: boolean;
}

/** A column that has been given a type. */
export type Variable = NumberVariable | TextVariable;

interface Word {
  code: number;
  text: string;
  count: number;
  number?: SpelledNumber;
  date?: SpelledDate;
}

const FIX = "Correct the cell, empty it, or ignore the column.";
/** A column with no more distinct numbers than this may be a list of categories, such as 0, 1, 2, 3+. */
const FEW_NUMBERS = 12;
/** After this many distinct words and hardly a number, a column is text whatever follows. */
const ENOUGH_WORDS = 2_000;

/** Gives a type to the cells of one column, looking only at the rows `pick`. */
export class ColumnReading {
  readonly notes: string[] = [];
  private readonly table: Table;
  private readonly column: Column;
  private readonly pick: Int32Array;
  private readonly words: Word[] = [];

  constructor(table: Table, column: Column, pick: Int32Array) {
    this.table = table;
    this.column = column;
    this.pick = pick;
  }

  /** The type that the cells suggest. A few words do not turn numbers into text: reading them will be an error. */
  guessKind(): ColumnKind {
    const { declared, name, numbersAreDates } = this.column;
    if (declared) return declared;
    const words = this.readWords(true);
    const cells = (some: Word[]): number => some.reduce((sum, word) => sum + word.count, 0);
    const numbers = words.filter((word) => word.number);
    const others = words.filter((word) => !word.number && !word.date);
    if (numbers.length === words.length && !numbersAreDates) return "number";
    const bare = this.bareNumbers();
    const numberCells = cells(numbers) + (numbersAreDates ? 0 : bare.length);
    const dateCells = cells(words) + bare.length - numberCells - cells(others);
    const kind = dateCells > numberCells ? "date" : "number";
    const fitting = Math.max(dateCells, numberCells);
    const strays = numberCells + dateCells - fitting + cells(others);
    if (strays === 0) return kind;
    if (fitting === 0 || headedLikeId(name)) return "text";
    const distinct =
      kind === "date" ? words.length - others.length : numbers.length + new Set(bare.subarray(0, 10_000)).size;
    const rare = strays <= 2 ? fitting > strays : strays < 0.01 * fitting;
    const measured = distinct > FEW_NUMBERS || (kind === "date" && fitting > strays);
    if (rare || (measured && (strays < 0.1 * fitting || others.length <= 3))) return kind;
    if (fitting > strays && distinct <= 0.5 * fitting) {
      const example = quote((others[0] ?? words[0]).text);
      this.notes.push(`Read ${quote(name)} as categories, because it mixes ${kind}s with text such as ${example}.`);
    }
    return "text";
  }

  read(kind: ColumnKind, known: Conventions = {}): Variable {
    if (kind === "number") return this.asNumbers(known);
    if (kind === "date") return this.asDates(known);
    const { texts, codes } = spelledOut(this.table, this.column);
    return { kind, name: this.column.name, texts, codes, declared: this.column.declared === "text" };
  }

  asNumbers(known: Conventions = {}): NumberVariable {
    refuseFault(this.table, this.column);
    const words = this.readWords();
    const stray = words.find((word) => !word.number);
    if (stray) throw this.error(stray, `is not a number. ${FIX}`);
    const decimalMark = this.chooseMark(words, known);
    const value = (word: Word): number => (word.number as SpelledNumber)[decimalMark ?? "."];
    const unfit = words.find((word) => !Number.isFinite(value(word)));
    if (unfit && !Number.isNaN(value(unfit))) throw this.error(unfit, `is too large a number. ${FIX}`);
    if (unfit) throw this.error(unfit, `does not fit the column's decimal mark, "${decimalMark}". ${FIX}`);
    this.checkUnits(words, value);
    return { kind: "number", name: this.column.name, ...this.store(words, value), decimalMark };
  }

  private asDates(known: Conventions): NumberVariable {
    const { name, numbers } = this.column;
    const words = this.readWords();
    const serial = (word: Word): number => word.number?.[this.table.decimalMark ?? "."] ?? Number.NaN;
    const stray = words.find((word) => !word.date && !isSerialDate(serial(word)));
    if (stray) throw this.error(stray, `is not a date. ${FIX}`);
    const odd = numbers && this.pick.find((row) => this.isBare(row) && !isSerialDate(numbers[row]));
    if (odd !== undefined) throw cellError(this.table, this.column, odd, `${numbers?.[odd]} is not a date. ${FIX}`);

    const rulingOut = (order: DateOrder): Word | undefined => words.find((word) => Number.isNaN(word.date?.[order]));
    const [dayFirst, monthFirst] = [rulingOut("month-first"), rulingOut("day-first")];
    const advice = "Write the dates as YYYY-MM-DD.";
    if (dayFirst && monthFirst) {
      throw this.error(monthFirst, `has the month first, but ${quote(dayFirst.text)} has the day first. ${advice}`);
    }
    const dateOrder = dayFirst ? "day-first" : monthFirst ? "month-first" : (this.column.dateOrder ?? known.dateOrder);
    const open = !dateOrder && words.find(({ date }) => date && date["day-first"] !== date["month-first"]);
    if (open) throw this.error(open, `is ambiguous: the day or the month may come first. ${advice}`);
    const stored = this.store(words, (word) => word.date?.[dateOrder ?? "day-first"] ?? serial(word));
    return { kind: "date", name, ...stored, dateOrder };
  }

  /** The column's own cells decide, then the rest of the file, then the file that the model learned from. */
  private chooseMark(words: Word[], known: Conventions): DecimalMark | undefined {
    const own = commonMark(words.map((word) => word.number));
    const used = this.column.decimalMark;
    const open = words.filter((word) => isAmbiguous(word.number as SpelledNumber));
    const matters = own ? own !== used : open.length > 0;
    if (used && matters && this.bareNumbers().some((value) => !Number.isInteger(value))) return used;
    if (own || open.length === 0) return own;
    const borrowed = this.table.decimalMark ?? known.decimalMark;
    if (borrowed) return borrowed;
    const withComma = open.find((word) => word.text.includes(","));
    if (!withComma) {
      // Semicolons come from places where 1.234 beside 567 is over a thousand.
      if (this.table.delimiter !== ";" || open.length === words.length) return ".";
      throw this.error(open[0], "is ambiguous: the point may mark decimals or thousands. Add a 0, or drop the point.");
    }
    // Decimals would not have exactly three digits in many cells and none in the rest.
    if (open.length >= 5 && open.length < words.length) return ".";
    throw this.error(withComma, "is ambiguous: the comma may mark decimals or thousands. Use a point, or drop it.");
  }

  private checkUnits(words: Word[], value: (word: Word) => number): void {
    const unit = (word: Word): string => (word.number as SpelledNumber).unit;
    const percent = words.find((word) => unit(word) === "%");
    const [money, ...moreMoney] = words.filter((word) => unit(word) !== "" && unit(word) !== "%");
    const foreign = moreMoney.find((word) => unit(word) !== unit(money));
    if (foreign) throw this.error(foreign, `is in another currency than ${quote(money.text)}. ${FIX}`);
    if (!percent) return;
    const plain = [...words.filter((word) => unit(word) !== "%").map(value), ...this.bareNumbers()];
    const largest = plain.reduce((most, number) => Math.max(most, Math.abs(number)), 0);
    if (largest > 1 && largest <= 100) {
      throw this.error(percent, `is ambiguous beside ${largest}, which has no % sign. Write all of them one way.`);
    }
    this.notes.push(`Read ${quote(percent.text)} in ${quote(this.column.name)} as ${value(percent)}.`);
  }

  /** Shares the table's numbers, unless a spelled cell is to have another value than the reader expected. */
  private store(words: Word[], value: (word: Word) => number): StoredNumbers {
    const { codes, numbers, texts, at } = this.column;
    const lookup = new Float64Array(texts.length).fill(Number.NaN);
    for (const word of words) lookup[word.code] = value(word);
    if (!numbers && codes instanceof Uint8Array && codes.length === this.table.rows) return { values: lookup, codes };
    let values = numbers ?? new Float64Array(this.table.rows).fill(Number.NaN);
    const { pick } = this;
    for (let i = 0; i < pick.length && codes.length > 0; i++) {
      const row = pick[i];
      if (row >= codes.length || codes[row] === 0 || Object.is(values[row], lookup[codes[row]])) continue;
      if (values === numbers) values = numbers.slice();
      values[row] = lookup[codes[row]];
    }
    return { values, at };
  }

  private readWords(mayStopEarly = false): Word[] {
    const { texts, numbers } = this.column;
    if (texts.length === 1) return this.words;
    const counts = countCodes(this.column, this.pick);
    let typed = 0;
    for (let code = (this.words.at(-1)?.code ?? 0) + 1; code < texts.length; code++) {
      const text = texts[code];
      if (counts[code] === 0 || isNumericGap(text)) continue;
      const number = spelledNumber(text);
      const date = number ? undefined : spelledDate(text);
      this.words.push({ code, text, count: counts[code], number, date });
      if (number || date) typed++;
      if (mayStopEarly && !numbers && this.words.length >= ENOUGH_WORDS && typed < 0.1 * ENOUGH_WORDS) break;
    }
    return this.words;
  }

  private isBare(row: number): boolean {
    const { codes, numbers } = this.column;
    return numbers !== undefined && (row >= codes.length || codes[row] === 0) && !Number.isNaN(numbers[row]);
  }

  /** The cells that the reader has already turned into numbers. */
  private bareNumbers(): Float64Array {
    const { numbers } = this.column;
    if (!numbers) return new Float64Array(0);
    const bare = new Float64Array(this.pick.length);
    let count = 0;
    for (const row of this.pick) if (this.isBare(row)) bare[count++] = numbers[row];
    return bare.subarray(0, count);
  }

  private error(word: Word, problem: string): Error {
    const row = this.pick.find((candidate) => this.column.codes[candidate] === word.code) as number;
    return cellError(this.table, this.column, row, `${quote(word.text)} ${problem}`);
  }
}
