import { analyse } from "chardet";

const WESTERN = "windows-1252";
const OTHER_SCRIPTS = /^(?:Shift_JIS|EUC-|GB18030|Big5|KOI8-R|windows-125[1356]|ISO-8859-[5678])/;

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** The words that are not ASCII, since digits and English headings would only mislead a detector. */
function foreignWords(bytes: Uint8Array): number[][] {
  const words: number[][] = [];
  for (let at = 0; at < bytes.length && words.length < 2_000; at++) {
    const start = at;
    while (bytes[at] >= 64 && at - start < 200) at++;
    const word = bytes.subarray(start, at);
    if (word.some((byte) => byte > 127)) words.push([...word]);
  }
  return words;
}

/** In Latin text an accent stands among ASCII letters. Only other scripts can be told apart with any confidence. */
function guessCodePage(sample: Uint8Array): string {
  const words = foreignWords(sample);
  const highBytes = words.map((word) => word.filter((byte) => byte > 127).length);
  if (highBytes.filter((count) => count >= 4).length <= words.length / 4) return WESTERN;
  const matches = analyse(Uint8Array.from(words.flatMap((word) => [...word, 32])));
  return matches.find(({ name }) => OTHER_SCRIPTS.test(name))?.name ?? WESTERN;
}

/** Decodes cells as UTF-8, and those that are not UTF-8 in the code page that the file seems to have. */
export class Charset {
  private readonly sample: Uint8Array;
  private legacy?: TextDecoder;

  constructor(sample: Uint8Array) {
    this.sample = sample.slice();
  }

  decode(bytes: Uint8Array): string {
    const text = utf8.decode(bytes);
    if (!text.includes("\ufffd") || new TextEncoder().encode(text).length === bytes.length) return text;
    this.legacy ??= new TextDecoder(guessCodePage(utf8.decode(this.sample).includes("\ufffd") ? this.sample : bytes));
    // Without `stream`, some versions of Node decode windows-1252 as Latin-1, which has no euro sign.
    return this.legacy.decode(bytes, { stream: true }) + this.legacy.decode();
  }

  /** The text of a cell, without padding or invisible marks, and with its accents composed. */
  cell(bytes: Uint8Array): string {
    return this.decode(bytes)
      .replace(/[\0\u200b\ufeff]/g, "")
      .trim()
      .normalize("NFC");
  }

  get notes(): string[] {
    if (!this.legacy) return [];
    return [`Read text that is not UTF-8 as ${this.legacy.encoding}. If letters look wrong, save the file as UTF-8.`];
  }
}
