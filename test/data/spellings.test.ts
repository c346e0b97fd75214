import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { previewTable } from "../../src/encode/preview.ts";
import { encoded, fitText, lines, read } from "./support.ts";

const x = [0, 0, 0, 0, 1, 1, 1, 1];
const y = [0, 0, 0, 1, 0, 1, 1, 1];
const body = (row) => x.map((value, i) => row(value, y[i], i));
const rows = body((a, b) => `${a},${b}`);
const clean = lines("x,y", ...rows);
const utf16 = (text) => Buffer.from(text, "utf16le");
const ARFF = ["@relation t", "@attribute x numeric", "@attribute y {0,1}", "@data"];

const SPELLINGS = {
  clean,
  "a byte-order mark": `\ufeff${clean}`,
  "UTF-16": utf16(`\ufeff${clean.replaceAll(",", "\t").replaceAll("\n", "\r\n")}`),
  "big-endian UTF-16": utf16(`\ufeff${clean}`).swap16(),
  "UTF-16 with no mark": utf16(clean),
  "Windows-1252": Buffer.from(`Résumé;\r\n;\r\n${clean.replaceAll(",", ";")};\r\n`, "latin1"),
  "CR LF": clean.replaceAll("\n", "\r\n"),
  CR: clean.replaceAll("\n", "\r"),
  "mixed line ends and none at the end": clean.replace("\n", "\r\n").replace("1\n", "1\r").trimEnd(),
  tabs: clean.replaceAll(",", "\t"),
  bars: clean.replaceAll(",", "|"),
  "runs of spaces": lines("  x    y", ...body((a, b) => `  ${a}    ${b} `)),
  "semicolons with decimal commas": lines("x;y", ...body((a, b) => `${a},00;${b}`)),
  "decimal commas and no header": lines(...body((a, b) => `${a},0;${b}`)),
  "a sep= line": `sep=;\n${clean.replaceAll(",", ";")}`,
  "a title": `Survey of 2024\n${clean}`,
  "a title with the delimiter in it": `Survey, second wave\n\n${clean}`,
  "export details": `Exported,2024-05-01\nBy,the sales desk\n\n${clean}`,
  remarks: `# one, two, three\n# four\n${clean}`,
  "a title and no header": lines("Survey", "", ...rows),
  "a header as numpy writes it": lines("# x y", ...body((a, b) => `${a}.000e+00 ${b}.000e+00`)),
  "blank rows": lines("", "x,y", "", ...rows.slice(0, 3), "  ", ",", ...rows.slice(3), ",", ""),
  "padded cells": lines(" x , y ", ...body((a, b) => ` ${a}\u00a0,\t${b} `)),
  "quoted cells": lines('"x","y"', ...body((a, b) => `"${a}", "${b}" `)),
  "trailing separators": clean.replaceAll("\n", ",,\n"),
  "trailing separators below the header": lines("x,y", ...body((a, b) => `${a},${b},`)),
  "trailing separators and no header": lines(...body((a, b) => `${a},${b},`)),
  "no header": lines(...body((a, b) => `${a}, ${b}`)),
  "the index that pandas writes": lines(",x,y", ...body((a, b, i) => `${i},${a},${b}`)),
  "a totals row": lines("id,x,y", ...body((a, b, i) => `${i},${a},${b}`), "Total,4,4"),
  "the header again, from joining two files": lines("x,y", ...rows.slice(0, 5), "x,y", ...rows.slice(5)),
  "spaces and words for classes": lines("x y", ...body((a, b) => `${a} ${b ? "yes" : "no"}`)),
  "a code fence": `\`\`\`csv\n${clean}\`\`\`\n`,
  gzip: gzipSync(clean),
  "gzip in two members": Buffer.concat([gzipSync(clean.slice(0, 9)), gzipSync(clean.slice(9))]),
  "gzipped UTF-16": gzipSync(utf16(`\ufeff${clean}`)),
  LIBSVM: lines(...body((a, b) => `${b}${a ? " 1:1" : ""}`)),
  "LIBSVM from 0, with qid and comments": lines("# t", ...body((a, b) => `${2 * b - 1} qid:7${a ? " 0:1" : ""} # r`)),
  ARFF: lines(...ARFF, ...rows),
  "ARFF with tabs": lines(...ARFF, ...body((a, b) => `${a}\t${b}`)),
  "sparse ARFF": lines(...ARFF, ...body((a, b) => `{${[a && "0 1", b && "1 1"].filter(Boolean).join(", ")}}`)),
};

describe.each(Object.entries(SPELLINGS))("one table, saved with %s", (_, content) => {
  test.each([1, 3, 4096])("has the same rows when %i bytes come at a time", async (chunk) => {
    const table = await encoded(content, { chunk });
    expect(table.X).toEqual(x.map((value) => [value]));
    expect(table.y).toEqual(y);
  });

  test("gives the same model", async () => {
    const { intercept, coefficients } = await fitText(content);
    expect(intercept[0]).toBeCloseTo(-0.683624, 5);
    expect(coefficients[0][0]).toBeCloseTo(1.367248, 5);
  });
});

describe("headers", () => {
  const names = async (content) => (await read(content)).columns.map(({ name }) => name);
  const many = (row) => Array.from({ length: 40 }, (_, i) => row(i));

  test.each([
    ["text alone", lines("colour,size", "red,big", "blue,small", "red,small"), ["colour", "size"]],
    ["text alone and no header", lines("red,big", "blue,big", "red,small"), ["x0", "x1"]],
    ["text alone and the header again", lines("c,s", "red,big", "c,s", "blue,big"), ["c", "s"]],
    ["numbers for names", lines("0,1,2", ...many((i) => `${i}.5,${i},${i % 2}`)), ["0", "1", "2"]],
    ["years for names", lines("2023,2024,kind", ...many((i) => `${i},${i},${"ab"[i % 2]}`)), ["2023", "2024", "kind"]],
    ["no header and a name in each row", lines(...many((i) => `n${i},${i},${i % 2}`)), ["x0", "x1", "x2"]],
    ["a title and no header", lines("Survey", ...many((i) => `${i},a,${i % 2}`)), ["x0", "x1", "x2"]],
    ["group names above", lines("body,,outcome", "a,b,c", "1,2,0", "3,4,1"), ["a", "b", "c"]],
    ["a name twice", lines("a,a,b", "1,2,0", "3,4,1"), ["a", "a (2)", "b"]],
    ["a quoted name", lines('"a, ""b""\nc",d', "1,0", "3,1"), ['a, "b" c', "d"]],
    ["one column", lines("town", "New York", "San Jose"), ["town"]],
    ["one column with decimal commas", lines("x", "0,5", "1,25"), ["x"]],
    ["semicolons inside cells", lines("tags,n", "a;b;c,1", "d;e;f,2", "a;b;f,3"), ["tags", "n"]],
    ["times of day", lines("at,n", "12:30,1", "13:45,2"), ["at", "n"]],
  ])("%s", async (_, content, expected) => expect(await names(content)).toEqual(expected));
});

describe("code pages", () => {
  const level = async (bytes) => {
    const row = Buffer.concat([Buffer.from(bytes), Buffer.from(",1\n")]);
    return encoded(Buffer.concat([Buffer.from("c,y\n"), ...Array(6).fill(row), Buffer.from("plain,0\n")]));
  };

  test("Windows-1252 has a euro sign, and a note says what was assumed", async () => {
    const { features, notes } = await level([0x80, 0x20, 0x63, 0x61, 0x66, 0xe9]);
    expect(features).toContain("c=€ café");
    expect(notes).toMatch(/not UTF-8 as windows-1252/);
  });

  test("Cyrillic is recognised", async () => {
    const text = "новости города и области";
    const bytes = [...text].map((letter) => (letter === " " ? 32 : letter.charCodeAt(0) - 0x350));
    expect((await level(bytes)).features).toContain(`c=${text}`);
  });

  test("a stray Windows byte and a decomposed accent give the same level", async () => {
    const bytes = Buffer.concat([Buffer.from("c,y\nété,0\ne\u0301té,1\né"), Buffer.from("té,1\n", "latin1")]);
    expect((await encoded(bytes)).features).toEqual(["c=été"]);
  });
});

describe("damaged files", () => {
  test.each([
    ["nothing", "", /data is empty/],
    ["blank lines", "\n \r\n", /data is empty/],
    ["only a header", "x,y\n", /no rows/],
    ["too many cells", lines("x,y", ...rows, "", "1,2,3"), /line 11: the row has 3 cells, but the header has 2/],
    ["too few cells", lines("x,y", "1", ...rows), /line 2: the row has 1 cell,/],
    ["mostly short rows", lines("x,y", "1", "2", "3"), /line 2: the row has 1 cell,/],
    ["a short row after a quoted line break", lines("x,y", '"a\r\nb",1', "c,0", "d"), /line 5/],
    ["an open quote", lines("x,y", ...rows, '"1,0', "1,1"), /line 10: a quote/],
    ["a quote closed rows later", lines("x,y", "a,0", '"b,0', "c,1", '"d",1'), /line 3: a quote/],
    ["a cut-off workbook", "PK\x03\x04\x14\0\0\0", /cut-off Excel/],
    ["binary data", Buffer.from(Array.from({ length: 600 }, (_, i) => (i * 37) % 256)), /not a text file/],
    ["a web page", "<!DOCTYPE html>\n<p>Not found", /web page/],
    ["cut-off gzip", gzipSync(clean).subarray(0, 25), /cut-off gzip/],
  ])("%s", (_, content, message) => expect(read(content)).rejects.toThrow(message));
});

test("a preview shows the first rows and the type of each column", async () => {
  const table = await read(lines("n,d,t", "1.50,2024-01-31,a", ",2024-02-01,b", "3,2024-02-02,a"));
  const { columns, cells } = previewTable(table, 2);
  expect(columns.map(({ kind }) => kind)).toEqual(["number", "date", "category"]);
  expect(cells.map(String)).toEqual(["1.50,2024-01-31,a", ",2024-02-01,b"]);
  expect(previewTable(await read("+1 2:0.5\n"), 5).cells).toEqual([["0", "0.5", "+1"]]);
});
