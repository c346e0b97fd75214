import type { Remarks } from "../wording.ts";

interface Entry {
  count: number;
  examples: Set<string>;
  say(count: number, examples: string[]): string;
}

/** So that a file of endless new levels takes no endless memory. */
export const MOST_EXAMPLES = 10_000;

/** Remarks on new rows, each made once however many batches the rows come in. */
export class Tally {
  private readonly notes = new Map<string, Entry>();
  private readonly warnings = new Map<string, string>();

  /** Adds to a note that counts something. */
  count(key: string, count: number, say: Entry["say"], examples: readonly string[] = []): void {
    const entry = this.notes.get(key) ?? { count: 0, examples: new Set(), say };
    entry.count += count;
    for (const example of examples) if (entry.examples.size < MOST_EXAMPLES) entry.examples.add(example);
    this.notes.set(key, entry);
  }

  /** Remarks on one `subject` differ between batches only in their examples, so the first stand for all. */
  add({ notes, warnings = [] }: { notes: readonly string[]; warnings?: readonly string[] }, subject?: string): void {
    const keyOf = (text: string, k: number): string => (subject === undefined ? text : `${k} ${subject}`);
    for (const [k, note] of notes.entries()) this.count(keyOf(note, k), 0, () => note);
    for (const [k, warning] of warnings.entries()) {
      if (!this.warnings.has(keyOf(warning, k))) this.warnings.set(keyOf(warning, k), warning);
    }
  }

  get remarks(): Remarks {
    const notes = Array.from(this.notes.values(), ({ count, examples, say }) => say(count, [...examples]));
    return { notes, warnings: [...this.warnings.values()] };
  }
}
