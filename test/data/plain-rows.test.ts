// The WebAssembly reader of plain rows, against `Number` and against the reader that takes every row.
import { afterEach, expect, test, vi } from "vitest";
import { plainRowsOf } from "../../src/io/readers/plain-rows.ts";
import { seededUniform } from "../../src/random.ts";
import { read } from "./support.ts";

vi.mock(import("../../src/io/readers/plain-rows.ts"), { spy: true });
afterEach(() => vi.mocked(plainRowsOf).mockReset());

function drawer(seed) {
  const uniform = seededUniform(seed);
  const below = (count) => Math.floor(count * uniform());
  const digits = (count) => Array.from({ length: count }, () => below(10)).join("");
  const number = (most = 21) => {
    const whole = below(2) ? "0" : `${1 + below(9)}${digits(below(most))}`;
    return `${below(2) ? "-" : ""}${whole}${below(5) ? `.${"0".repeat(below(3) ? 0 : below(12))}${digits(below(most))}` : ""}`;
  };
  return { uniform, number, oneOf: (choices) => choices[below(choices.length)] };
}

/** What the kernel itself makes of one column of cells. It lists those that it leaves. */
function byKernel(cells) {
  const left = [];
  const builder = { mark: 46, numbers: new Float64Array(cells.length), set: (row) => left.push(row) };
  const block = Buffer.from(cells.map((cell) => `${cell},a\n`).join(""));
  const readPlain = plainRowsOf(block, 44, [builder, { mark: 0, set() {} }]);
  for (let [at, row] = [0, 0]; row < cells.length; ) {
    const { rows, next } = readPlain(at, row, cells.length - row);
    expect(rows).toBeGreaterThan(0);
    [at, row] = [next, row + rows];
  }
  return { numbers: builder.numbers, left };
}

test("every number that the kernel reads is the nearest float, and it reads nearly all that programs write", () => {
  const { number, uniform } = drawer(1);
  const written = Array.from({ length: 20_000 }, (_, i) => String((uniform() + 0.1) * (-10) ** ((i % 13) - 4)));
  const halfway = ["9007199254740993", "4503599627370497.5", "1.00000000000000011", "999999999999999.9", "-0", "-0.0"];
  const cells = [...written, ...halfway, ...Array.from({ length: 60_000 }, () => number())];
  const { numbers, left } = byKernel(cells);
  const isLeft = new Set(left);
  expect(cells.filter((cell, row) => !isLeft.has(row) && !Object.is(numbers[row], Number(cell)))).toEqual([]);
  expect(left.filter((row) => row < written.length).length).toBeLessThan(written.length / 100);
});

test("the kernel leaves any other spelling to the column", () => {
  const cells = [
    "",
    "-",
    ".",
    ".5",
    "+1",
    "007",
    "00.5",
    "1e3",
    "1.2.3",
    "1-2",
    "--1",
    "12a",
    "NA",
    "1/2",
    "1:2",
    '"1"',
  ];
  expect(byKernel(cells).left).toEqual(cells.map((_, row) => row));
});

const ODD_CELLS = [
  "",
  "NA",
  " 1.5",
  "2 ",
  '"3"',
  '""',
  '"a""b"',
  '"a\nb"',
  '"a" b',
  'a"b',
  "1e5",
  "007",
  "+2",
  "é",
  "-",
];

/** Numbers, levels and quoted texts. Now and then a cell is odd, a line is blank or short, or the header comes again. */
function drawFile(seed) {
  const { uniform, number, oneOf } = drawer(seed);
  const [delimiter, ends] = [oneOf([",", ";", "\t", "|"]), oneOf([["\n"], ["\r\n"], ["\r"], ["\n", "\r\n"]])];
  const mark = delimiter === "," ? "." : oneOf([".", ","]);
  const numeric = (most) => () => number(most).replace(".", mark);
  const kinds = [numeric(5), numeric(21), () => oneOf(["a", "b c", "0"]), () => `"x${delimiter}${oneOf(["y", "z"])}"`];
  const columns = Array.from({ length: oneOf([2, 3, 7]) }, () => oneOf(kinds));
  const header = columns.map((_, j) => `name${j}`).join(delimiter);
  const oddness = oneOf([0, 0.003, 0.05]);
  const rows = Array.from({ length: oneOf([300, 9000]) }, (_, i) => {
    const isOdd = () => i > 100 && uniform() < oddness;
    const cells = columns.map((cell) => (isOdd() ? oneOf(ODD_CELLS) : cell())).join(delimiter);
    return isOdd() ? oneOf(["", header, `${cells}${delimiter}`, ...(seed % 8 ? [] : ["1"])]) : cells;
  });
  return [header, ...rows, oneOf(["", "Source: made up"])].map((line) => line + oneOf(ends)).join("");
}

function contentsOf({ columns, rows, place, blankRows, diagnostics }) {
  const cellsOf = ({ texts, codes, numbers }) =>
    Array.from({ length: rows }, (_, i) => `${texts[codes[i] ?? 0]} ${numbers?.[i]}`).join("\n");
  const places = Array.from({ length: rows }, (_, i) => place(i)).join();
  return { cells: columns.map(cellsOf), places, blankRows, diagnostics };
}

test.each(Array.from({ length: 48 }, (_, seed) => seed))("file %i reads as it does row by row", async (seed) => {
  const outcome = () => read(drawFile(seed)).then(contentsOf, ({ message }) => message);
  const quick = await outcome();
  expect(plainRowsOf).toHaveLastReturnedWith(expect.any(Function));
  vi.mocked(plainRowsOf).mockReturnValue(undefined);
  expect(quick).toEqual(await outcome());
});
