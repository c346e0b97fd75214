import fc from "fast-check";
import { expect, test } from "vitest";
import { formatBytes, formatCountOf, formatNumber, formatPercent, formatPValue } from "../../src/text/format.ts";

test.each([
  [0, "0"],
  [-0, "0"],
  [-1.0986123, "-1.099"],
  [0.00123456, "0.001235"],
  [0.000123456, "1.235e-4"],
  [9999.7, "10000"],
  [123456.7, "123457"],
  [1e9, "1.000e9"],
  [Infinity, "Infinity"],
  [NaN, "–"],
])("%d is written %s", (value, text) => expect(formatNumber(value)).toBe(text));

test("a number reads back to four digits, at any size", () => {
  const sizes = fc.double({ min: 1e-300, max: 1e300, noNaN: true });
  fc.assert(
    fc.property(sizes, (value) => Math.abs(Number(formatNumber(-value)) / -value - 1) <= 5e-4),
    { seed: 1 },
  );
});

test("a share is not rounded to all or none", () => {
  expect([0, 1e-5, 0.674, 0.99999, 1].map(formatPercent)).toEqual(["0.0%", "<0.1%", "67.4%", ">99.9%", "100.0%"]);
});

test("p values, counts and sizes", () => {
  expect([0, 2.34e-5, 0.1785].map(formatPValue)).toEqual(["<1e-16", "2.3e-5", "0.178"]);
  expect([formatCountOf(1, "row"), formatCountOf(9822, "row")]).toEqual(["1 row", "9,822 rows"]);
  expect([512, 2 ** 27, 1.5 * 2 ** 30].map(formatBytes)).toEqual(["512 bytes", "128 MiB", "1.5 GiB"]);
});
