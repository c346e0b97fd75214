// The WebAssembly reader is compiled from this file too, so it keeps to what AssemblyScript has.

const SPLITTER = 2 ** 27 + 1;

/** a·b − product, exactly, where `product` is a·b rounded (Dekker, 1971). */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * (head·shift + tail)/divisor, correctly rounded, or NaN if it lies too near the middle between two floats to tell.
 * The digits are held exactly as a sum of two floats, and the remainder of the division corrects the quotient.
 */
export function longQuotient(head: number, shift: number, tail: number, divisor: number): number {
  const high = head * shift;
  const low = productError(head, shift, high) + tail;
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const above = quotient + correction * (1 + 1e-14);
  return above === quotient + correction * (1 - 1e-14) ? above : Number.NaN;
}
