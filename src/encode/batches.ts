// A file's rows in batches, each of which is read as it would be as a part of the whole.
import { type DateOrder, spelledDate } from "../io/dates.ts";
import { commonMark, type DecimalMark, isAmbiguous, spelledNumber } from "../io/numbers.ts";
import { type Column, cellError, nameFinder, type Table } from "../io/table.ts";
import { quote } from "../wording.ts";
import { alignTable } from "./align.ts";
import { asColumns } from "./encoding.ts";
import type { Encoding } from "./saved.ts";

export type Batches = AsyncIterable<Table> | Iterable<Table>;

/** Only the first batch can hold a header, so the names that its columns turn out to have serve for the rest. */
async function* aligned(encoding: Encoding, batches: Batches): AsyncGenerator<Table> {
  let names: Map<string, string> | undefined;
  for await (const batch of batches) {
    const rename = (column: Column): Column => {
      const name = names?.get(column.name) ?? column.name;
      return name === column.name ? column : { ...column, name };
    };
    const table = alignTable(
      encoding,
      names ? { ...batch, headless: false, columns: batch.columns.map(rename) } : batch,
    );
    names ??= new Map(batch.columns.map(({ name }, j) => [name, table.columns[j].name]));
    yield table;
  }
}

/** What the cells of any batch prove of the whole file: whether the day comes first, and the decimal mark. */
class Evidence {
  private readonly orders = new Map<string, DateOrder>();
  private mark?: DecimalMark;
  /** The columns with a cell that could be read two ways, and no proof yet. */
  private readonly open = new Set<string>();

  get isComplete(): boolean {
    return this.open.size === 0;
  }

  gather(encoding: Encoding, table: Table): void {
    const find = nameFinder(table.columns);
    for (const { name, kind } of asColumns(encoding).columns) {
      const column = find(name);
      if (column && kind === "date" && !column.dateOrder) this.gatherOrder(table, column);
      if (column && kind === "number" && !column.declared) this.gatherMark(table, column);
    }
  }

  apply(table: Table): Table {
    const ordered = (column: Column): Column =>
      this.orders.has(column.name) ? { ...column, dateOrder: this.orders.get(column.name) } : column;
    return { ...table, decimalMark: table.decimalMark ?? this.mark, columns: table.columns.map(ordered) };
  }

  private gatherOrder(table: Table, column: Column): void {
    const { name, texts, codes } = column;
    for (const [code, text] of texts.entries()) {
      const date = spelledDate(text);
      if (!date || Object.is(date["day-first"], date["month-first"])) continue;
      const order = Number.isNaN(date["month-first"]) ? "day-first" : Number.isNaN(date["day-first"]) && "month-first";
      if (order && (this.orders.get(name) ?? order) !== order) {
        const problem = `${quote(text)} is ${order}, but earlier dates are not. Write the dates as YYYY-MM-DD.`;
        throw cellError(table, column, codes.indexOf(code), problem);
      }
      if (order) this.orders.set(name, order);
      else this.open.add(name);
    }
    if (this.orders.has(name)) this.open.delete(name);
  }

  private gatherMark({ decimalMark, stated }: Table, column: Column): void {
    if (!(this.mark ?? decimalMark ?? stated?.decimal)) {
      const numbers = column.texts.flatMap((text) => spelledNumber(text) ?? []);
      this.mark = commonMark(numbers);
      if (!this.mark && !column.decimalMark && numbers.some(isAmbiguous)) this.open.add(column.name);
    }
    if (this.mark ?? column.decimalMark) this.open.delete(column.name);
  }
}

/** A batch that could be read two ways waits for a later one to settle which, or for the end. */
export async function* alignBatches(encoding: Encoding, batches: Batches): AsyncGenerator<Table> {
  const evidence = new Evidence();
  const waiting: Table[] = [];
  const release = (): Table[] => waiting.splice(0).map((table) => evidence.apply(table));
  for await (const table of aligned(encoding, batches)) {
    evidence.gather(encoding, table);
    waiting.push(table);
    if (evidence.isComplete) yield* release();
  }
  yield* release();
}
