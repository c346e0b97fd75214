import { MINUS, PLUS, ZERO } from "./bytes.ts";
import { longQuotient } from "./long-quotient.ts";

const LOWER_E = 101;

/** Every power of ten up to 10²² is exact in float64. */
const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
const LONGEST_TAIL = 7;
/** So many digits fit in 32 bits. */
const SHORT_DIGITS = 9;

const ascii = new TextDecoder();

/**
 * Reads a finite decimal number, correctly rounded, into out[index], without making a string.
 * Returns where it ends, or −1 if there is none. `mark` is the byte of the decimal mark.
 */
export function scanNumber(bytes: Uint8Array, start: number, mark: number, out: Float64Array, index: number): number {
  // Most numbers have a few digits and no exponent, and those are read in integers.
  const isNegative = +(bytes[start] === MINUS);
  const first = (start + isNegative) | 0;
  let at = first;
  let digits = 0;
  let digit = (bytes[at] - ZERO) | 0;
  for (; digit >>> 0 <= 9 && at < bytes.length; digit = (bytes[++at] - ZERO) | 0)
    digits = (Math.imul(digits, 10) + digit) | 0;
  let decimals = 0;
  const whole = (at - first) | 0;
  if (digit === mark - ZERO) {
    for (digit = (bytes[++at] - ZERO) | 0; digit >>> 0 <= 9 && at < bytes.length; digit = (bytes[++at] - ZERO) | 0) {
      digits = (Math.imul(digits, 10) + digit) | 0;
      decimals++;
    }
  }
  if (whole === 0 || whole + decimals > SHORT_DIGITS || ((digit + ZERO) | 32) === LOWER_E)
    return scanAnyNumber(bytes, start, mark, out, index);
  out[index] = (digits / POWERS[decimals]) * (1 - 2 * isNegative);
  return at;
}

function scanAnyNumber(bytes: Uint8Array, start: number, mark: number, out: Float64Array, index: number): number {
  const sign = bytes[start];
  const first = start + Number(sign === MINUS) + Number(sign === PLUS);
  let at = first;
  let markAt = -1;
  // The first 15 significant digits are exact in `head`. Any others go to `tail`.
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  for (; ; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) {
      if (digit !== mark - ZERO || markAt >= 0) break;
      markAt = at;
    } else if (head < 1e14) head = head * 10 + digit;
    else {
      tail = tail * 10 + digit;
      tailDigits++;
    }
  }
  if (at - first === (markAt < 0 ? 0 : 1)) return -1;
  let exponent = markAt < 0 ? 0 : markAt + 1 - at;

  if ((bytes[at] | 32) === LOWER_E) {
    const powerSign = bytes[++at];
    if (powerSign === MINUS || powerSign === PLUS) at++;
    const digitsAt = at;
    let power = 0;
    for (; (bytes[at] - ZERO) >>> 0 <= 9; at++) power = Math.min(power * 10 + bytes[at] - ZERO, 1e8) | 0;
    if (at === digitsAt) return -1;
    exponent += powerSign === MINUS ? -power : power;
  }

  let value = Number.NaN;
  if (exponent <= 0 && exponent > -POWERS.length) {
    if (tailDigits === 0) value = head / POWERS[0 - exponent];
    else if (tailDigits <= LONGEST_TAIL) value = longQuotient(head, POWERS[tailDigits], tail, POWERS[0 - exponent]);
  } else if (tailDigits === 0 && exponent > 0 && exponent < POWERS.length) value = head * POWERS[exponent];
  if (Number.isNaN(value)) {
    value = Number(ascii.decode(bytes.subarray(first, at)).replace(",", "."));
    if (!Number.isFinite(value)) return -1;
  }
  out[index] = value * (1 - 2 * Number(sign === MINUS));
  return at;
}
