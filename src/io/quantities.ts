// Numbers with something around them that only a whole column can explain: a unit, a magnitude, a clock's colons.
import { type SpelledNumber, spelledNumber } from "./numbers.ts";

/** `85 bhp`, `7.6K` or `Rs. 500`. */
export interface Quantity {
  number: SpelledNumber;
  /** The word beside the number, as written. */
  word: string;
  spaced: boolean;
}

const LONGEST_QUANTITY = 60;
const WORD = String.raw`[\p{L}°℃℉‰″′"/][\p{L}\p{Sc}°.·]*[23²³]?(?:/\d*\p{L}+[23²³]?)?`;
const WORD_AFTER = new RegExp(String.raw`^(.*?\d)(\s?)(${WORD}(?: ${WORD})?|\p{L}+ ?\p{Sc})$`, "u");
/** Any other word before a number makes a name, such as `Room 101`. */
const MONEY_BEFORE = /^(Rs|Rp|RM|kr|INR|JPY|CNY|RMB|AUD|CAD|NZD|SGD|HKD|SEK|NOK|DKK|PLN|BRL|MXN|AED|ZAR)\.?\s?(.+)$/;
const ORDINAL = /^(?:st|nd|rd|th)\b/i;

export function spelledQuantity(text: string): Quantity | undefined {
  if (text.length > LONGEST_QUANTITY) return undefined;
  const [, money, rest = text] = MONEY_BEFORE.exec(text) ?? [];
  const [, digits = rest, space, word] = WORD_AFTER.exec(rest) ?? [];
  const number = money || word ? spelledNumber(digits) : undefined;
  if (!number || (!space && ORDINAL.test(word ?? ""))) return undefined;
  return { number, word: [word, money].filter(Boolean).join(" "), spaced: space !== "" };
}

const MAGNITUDES: [RegExp, number][] = [
  [/^(?:k|thousand|tsd)$/, 1e3],
  [/^(?:lakhs?|lacs?)$/, 1e5],
  [/^(?:m|mn|mio|mln|millions?)$/, 1e6],
  [/^(?:cr|crores?)$/, 1e7],
  [/^(?:b|bn|mrd|billions?)$/, 1e9],
  [/^(?:t|tn|trillions?)$/, 1e12],
];

/** Parts `M views` into 1e6 and `views`. The factor is 1 if the word starts with no magnitude. */
export function magnitudeOf(word: string): { factor: number; rest: string } {
  const [, first = "", rest] = /^([a-z]+)\.?(?: |$|(?=\p{Sc}))(.*)$/iu.exec(word) ?? [];
  const factor = MAGNITUDES.find(([spelling]) => spelling.test(first.toLowerCase()))?.[1];
  return factor ? { factor, rest } : { factor: 1, rest: word };
}

const CURRENCY_SIGNS: Record<string, string | undefined> = { USD: "$", US$: "$", EUR: "€", GBP: "£" };

/** The same for all spellings of a unit: `Years` and `year`, `sq. ft.` and `sqft`, `m²` and `m2`. */
export function unitKey(unit: string): string {
  if (Object.hasOwn(CURRENCY_SIGNS, unit)) return CURRENCY_SIGNS[unit] as string;
  return unit
    .normalize("NFKC")
    .toLowerCase()
    .replace(/(?<=\p{L}{2})s\b|[. ]/gu, "");
}

/** What the two fields of `10:42` are. */
export const CLOCKS = ["h:mm", "m:ss"] as const;
export type Clock = (typeof CLOCKS)[number];

const CLOCK = /^(\d{1,4}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?\s?(?:([ap])\.?m\.?)?$/i;

/** A time of day or a duration, in hours under `h:mm` and in minutes under `m:ss`. NaN if it is neither. */
export function clockValue(text: string, clock: Clock): number {
  const match = CLOCK.exec(text);
  if (!match) return Number.NaN;
  const [, first, second, third, fraction = "", half] = match;
  if (half && Number(first) > 12) return Number.NaN;
  const lead = half ? (Number(first) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(first);
  const last = Number((third ?? second) + fraction.replace(",", "."));
  if (third === undefined) return lead + last / 60;
  const minutes = 60 * lead + Number(second) + last / 60;
  return clock === "h:mm" ? minutes / 60 : minutes;
}
