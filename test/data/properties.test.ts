import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { datasetFromArrays, selectRows, toDataset } from "../../src/encode/dataset.ts";
import { AdgdError } from "../../src/errors.ts";
import { scanNumber } from "../../src/io/readers/scan-number.ts";
import { seededUniform } from "../../src/random.ts";
import { encoded, learned, lines, read } from "./support.ts";

const runs = (numRuns) => ({ seed: 20_260_101, numRuns });
const finite = fc.double({ min: -1e100, max: 1e100, noNaN: true }).map((value) => value + 0);
const decimal = fc.integer({ min: -1e6, max: 1e6 }).map((value) => value / 100);
const word = fc.constantFrom(
  "red",
  "two words",
  "a,b",
  "x;y",
  'say "hi"',
  "it's",
  "é漢🙂",
  "line\nbreak",
  "50% off",
  "{z}",
);
const orGap = (cell) => fc.option(cell, { freq: 6 });

/** Records whose first row has no gap, and in which both classes occur. */
const tables = fc
  .tuple(fc.array(fc.constantFrom(finite, decimal, word), { minLength: 1, maxLength: 4 }), fc.constantFrom(2, 6, 90))
  .chain(([kinds, length]) => {
    const rest = fc.array(fc.tuple(...kinds.map(orGap)), { minLength: length, maxLength: length });
    return fc.tuple(fc.tuple(...kinds), rest).map(([first, rows]) => [first, ...rows]);
  })
  .map((rows) => ({
    rows,
    names: rows[0].map((_, j) => `field ${j}`),
    labels: rows.map((_, i) => (i % 2 ? "yes" : "no")),
  }));

const recordsOf = ({ rows, names }) => rows.map((row) => Object.fromEntries(row.map((cell, j) => [names[j], cell])));

function asCsv({ rows, names, labels }, delimiter = ",", end = "\n") {
  const cell = (value) => {
    const text = String(value ?? "");
    return /[",;\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const all = [[...names, "class"], ...rows.map((row, i) => [...row, labels[i]])];
  return all.map((row) => row.map(cell).join(delimiter) + end).join("");
}

function asArff({ rows, names, labels }, sparse) {
  const cell = (value) =>
    typeof value === "string" ? `'${value.replaceAll("'", "\\'").replaceAll("\n", "\\n")}'` : (value ?? "?");
  const line = (row) =>
    sparse ? `{${row.flatMap((value, j) => (value === 0 ? [] : `${j} ${cell(value)}`))}}` : row.map(cell).join();
  const declared = names.map((name, j) => `@attribute '${name}' ${typeof rows[0][j] === "string" ? "string" : "real"}`);
  const data = rows.map((row, i) => line([...row, labels[i]]));
  return lines("@relation r", ...declared, "@attribute class {no,yes}", "@data", ...data);
}

const sparseRows = fc.array(fc.array(fc.oneof(fc.constant(0), finite), { minLength: 4, maxLength: 4 }), {
  minLength: 2,
});
const asLibsvm = (rows) =>
  lines(
    ...rows.map((row, i) => [i % 2, ...row.flatMap((value, j) => (value ? `${j + 1}:${value}` : [])), "5:1"].join(" ")),
  );

/** Checks the matrix against the cells themselves, by the features' names. */
function expectTable({ features, X, y }, { rows, names }) {
  expect(y).toEqual(rows.map((_, i) => i % 2));
  for (const [j, name] of names.entries()) {
    const found = X.map((row) => {
      const lit = features.find((feature, k) => feature.startsWith(`${name}=`) && row[k] === 1)?.slice(name.length + 1);
      return lit === "(missing)" ? null : (lit ?? row[features.indexOf(name)]);
    });
    expect(found).toEqual(rows.map((row) => row[j]));
  }
}

test("a table written as delimited text is read back exactly", () => {
  const packings = [(text) => text, (text) => gzipSync(text), (text) => Buffer.from(`\ufeff${text}`, "utf16le")];
  const style = fc.tuple(fc.constantFrom(",", ";", "\t", "|"), fc.constantFrom("\n", "\r\n", "\r"));
  const check = async (table, [delimiter, end], pack, chunk) =>
    expectTable(await encoded(pack(asCsv(table, delimiter, end)), { chunk }), table);
  return fc.assert(
    fc.asyncProperty(tables, style, fc.constantFrom(...packings), fc.integer({ min: 5, max: 999 }), check),
    runs(200),
  );
});

test("a table written as ARFF is read back exactly", () => {
  const check = async (table, sparse) => expectTable(await encoded(asArff(table, sparse)), table);
  return fc.assert(fc.asyncProperty(tables, fc.boolean(), check), runs(150));
});

test("a matrix written as LIBSVM is read back exactly", () => {
  const check = async (rows) => {
    expect((await encoded(asLibsvm(rows))).X).toEqual(rows.map((row) => [...row, 1]));
  };
  return fc.assert(fc.asyncProperty(sparseRows, check), runs(100));
});

test("records are encoded like a file", () => {
  const check = (table) => expectTable(learned(datasetFromArrays(recordsOf(table), table.labels)), table);
  fc.assert(fc.property(tables, check), runs(100));
});

test("choosing rows learns what a file of those rows alone would", () => {
  const check = async (table, seed, sparse) => {
    const uniform = seededUniform(seed);
    const pick = Int32Array.from(table.rows.keys()).filter((i) => i < 2 || uniform() < 0.6);
    const part = {
      ...table,
      rows: Array.from(pick, (i) => table.rows[i]),
      labels: Array.from(pick, (i) => table.labels[i]),
    };
    const whole = toDataset(await read(asArff(table, sparse)));
    const { features, X, y } = await encoded(asArff(part, sparse));
    expect(learned(selectRows(whole, pick))).toMatchObject({ features, X, y });
  };
  return fc.assert(fc.asyncProperty(tables, fc.nat(), fc.boolean(), check), runs(100));
});

test("damaged text is read, or refused with its place", () => {
  const files = fc.oneof(
    tables.map((table) => asCsv(table)),
    fc.tuple(tables, fc.boolean()).map(([table, sparse]) => asArff(table, sparse)),
    sparseRows.map(asLibsvm),
  );
  const byte = fc.oneof(fc.constantFrom(...Buffer.from("\"',;:{}%#\\\n\r\t @?e-.")), fc.nat(255));
  const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 9, 1e6), fc.array(byte, { maxLength: 2 })), {
    minLength: 1,
    maxLength: 4,
  });
  const wholeFile = /is empty|no rows|no @data|not a text file|is JSON|target|No column is left|no features/;
  const check = async (text, changes) => {
    const bytes = [...Buffer.from(text)];
    for (const [at, removed, added] of changes) bytes.splice(at % (bytes.length + 1), removed, ...added);
    const result = await encoded(Uint8Array.from(bytes)).catch((error) => error);
    if (!(result instanceof Error)) return void expect(result.X.flat().every(Number.isFinite)).toBe(true);
    if (!(result instanceof AdgdError)) throw result;
    if (!wholeFile.test(result.message)) expect(result.message).toMatch(/^data, line [1-9]\d*[:,]/);
    expect(result.message).not.toMatch(/\p{Cc}/u);
  };
  return fc.assert(fc.asyncProperty(files, edits, check), runs(500));
});

test("numbers are rounded exactly as the language rounds them", () => {
  const uniform = seededUniform(1);
  const digits = (length) => Array.from({ length }, () => Math.floor(10 * uniform())).join("");
  const texts = ["9007199254740993", "9007199254740995", "4503599627370496.5", "4503599627370497.5", "1e23", "-0"];
  texts.push("5e-324", "1.7976931348623157e308", "0.000000000000000000000001", "1e-400", "00012.", "+.5E+2");
  for (let i = 0; i < 15_000; i++) {
    const value = (uniform() + uniform() / 2 ** 32 - 0.5) * 10 ** Math.floor(30 * uniform() - 12);
    texts.push(String(value), value.toExponential(18), `${digits(1 + (i % 12))}.${digits(i % 17)}`);
    // Halfway between two floats, and a hair to either side.
    const odd = 2n ** 53n + 2n * BigInt(digits(15)) + 1n;
    texts.push(`${odd * 5n ** BigInt(i % 7) + BigInt((i % 3) - 1)}e-${i % 7}`);
  }
  const out = new Float64Array(1);
  const wrong = texts.filter(
    (text) => scanNumber(Buffer.from(`${text}\n`), 0, 46, out, 0) !== text.length || !Object.is(out[0], Number(text)),
  );
  expect(wrong).toEqual([]);
});
