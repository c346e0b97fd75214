import { quote } from "../../wording.ts";
import type { DateOrder } from "../dates.ts";
import type { ColumnKind } from "../table.ts";
import type { Source } from "./source.ts";

export interface Attribute {
  name: string;
  kind: ColumnKind;
  /** The values of a nominal attribute. */
  levels?: string[];
  dateOrder?: DateOrder;
}

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const DECLARATION = new RegExp(String.raw`^@attribute\s+(${QUOTED}|[^\s{]+)\s*(.*)$`, "is");
const LEVEL = new RegExp(String.raw`\s*(${QUOTED}|[^,}]*)\s*([,}])`, "sy");
const ESCAPES: Record<string, string | undefined> = { n: "\n", r: "\r", t: "\t" };

export const unescaped = (text: string): string =>
  text.replace(/\\(.)/gs, (_, character: string) => ESCAPES[character] ?? character);

const unquoted = (text: string): string => (/^(['"]).*\1$/s.test(text) ? unescaped(text.slice(1, -1)) : text).trim();

/** Undefined if the list does not close on this line. */
function nominalLevels(type: string): string[] | undefined {
  const levels: string[] = [];
  LEVEL.lastIndex = 1;
  for (let match = LEVEL.exec(type); match; match = LEVEL.exec(type)) {
    levels.push(unquoted(match[1].trim()));
    if (match[2] === "}") return levels;
  }
  return undefined;
}

/** Reads an `@attribute` declaration. Undefined means that its list of values goes on in the next line. */
export function parseAttribute(text: string, source: Source): Attribute | undefined {
  const match = DECLARATION.exec(text);
  if (!match) throw source.error(`expected @relation, @attribute NAME TYPE or @data, but found ${quote(text)}.`);
  const [name, type] = [unquoted(match[1]), match[2]];
  if (type.startsWith("{")) {
    const levels = nominalLevels(type);
    return levels && { name, kind: "text", levels };
  }
  if (/^(?:numeric|real|integer)\b/i.test(type)) return { name, kind: "number" };
  if (/^string\b/i.test(type)) return { name, kind: "text" };
  if (/^date\b/i.test(type)) {
    const first = /^date\s+['"]?([dM])/.exec(`date${type.slice(4)}`)?.[1];
    return { name, kind: "date", dateOrder: first && (first === "d" ? "day-first" : "month-first") } as Attribute;
  }
  throw source.error(`${quote(name)} has the type ${quote(type)}. Use numeric, string, date or a list in braces.`);
}
