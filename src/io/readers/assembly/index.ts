// Splits plain rows of delimited text into cells, and reads their numbers. ../plain-rows.ts is the host's side.
import { numberAt } from "./numbers";

const TAB: u8 = 9;
const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;
const QUOTE: u8 = 34;

/** The bytes that end a bare cell, 16 of each. The engine would build a constant vector again at each use. */
const ENDS = memory.data(64, 16);

/** The first byte that the host may use. */
export const free: usize = __heap_base;
/** After `readRows`: where the next row starts, and how many cells it listed. */
export let next: usize = 0;
export let listed: i32 = 0;

/** A bit for each of 16 bytes that is a line end, or is the byte that `bytes` holds. */
function matches(at: usize, bytes: usize): i32 {
  const text = v128.load(at);
  const lineEnds = v128.or(i8x16.eq(text, v128.load(ENDS)), i8x16.eq(text, v128.load(ENDS, 16)));
  return i8x16.bitmask(v128.or(lineEnds, i8x16.eq(text, v128.load(bytes))));
}

function firstOf(at: usize, bytes: usize): usize {
  let found = inline.always(matches(at, bytes));
  while (!found) {
    at += 16;
    found = inline.always(matches(at, bytes));
  }
  return at + ctz(found);
}

function isPad(byte: u8): bool {
  return byte == SPACE || byte == TAB;
}

/** Where `readNumbers` stopped. */
let cursor: usize = 0;

/** Reads cells for as long as they are numbers, and returns the first column that it left. */
function readNumbers(at: usize, column: usize, out: usize, stride: usize): usize {
  for (; load<u8>(column); column += 2, out += stride) {
    const end = inline.always(numberAt(at, load<u8>(column), out));
    if (!end || load<u8>(end) != load<u8>(column, 1)) break;
    at = end + 1;
  }
  cursor = at;
  return column;
}

/**
 * Reads up to `most` rows from `from` on, and returns how many. It stops before a row that is not plain: one with
 * another number of cells or another line end, or with a cell that has padding, or a quote or a line end inside quotes.
 * It also stops before one that starts with the `header`.
 *
 * `columns` has two bytes for each, and then two zeros: its decimal mark, or 0 if it is not numeric, and the byte that
 * follows its cells. Each has room for `most` `numbers`. Any cell that is not read as a number goes on the `list`, as
 * its row, column, start and end.
 */
export function readRows(
  from: usize,
  until: usize,
  header: usize,
  headerBytes: usize,
  columns: usize,
  most: i32,
  numbers: usize,
  list: usize,
): i32 {
  v128.store(ENDS, i8x16.splat(LF));
  v128.store(ENDS, i8x16.splat(CR), 16);
  v128.store(ENDS, v128.load_splat<u8>(columns, 1), 32);
  v128.store(ENDS, i8x16.splat(QUOTE), 48);
  const stride = <usize>most * 8;
  next = from;
  listed = 0;
  for (let row = 0, at = from, entry = list; row < most; row++, numbers += 8) {
    if (at >= until || (headerBytes && memory.compare(at, header, headerBytes) == 0)) return row;
    for (let column = columns; ; column += 2, entry += 16) {
      if (load<u8>(column)) {
        column = readNumbers(at, column, numbers + ((column - columns) / 2) * stride, stride);
        at = cursor;
      }
      if (!load<u8>(column, 1)) break;
      const quotes = usize(load<u8>(at) == QUOTE);
      const start = at + quotes;
      const end = firstOf(start, ENDS + 32 + 16 * quotes);
      if ((quotes && load<u8>(end) != QUOTE) || load<u8>(end + quotes) != load<u8>(column, 1)) return row;
      if (end > start && (isPad(load<u8>(start)) || isPad(load<u8>(end - 1)))) return row;
      v128.store(entry, i32x4(row, <i32>(column - columns) / 2, <i32>start, <i32>end));
      at = end + quotes + 1;
    }
    if (at < until && load<u8>(at - 1) == CR && load<u8>(at) == LF) at++;
    next = at;
    listed = <i32>((entry - list) / 16);
  }
  return most;
}
