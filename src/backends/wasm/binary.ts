/** The bytes of an embedded module. scripts/embed-kernels.ts describes the text. */
export function binaryOf(text: string): Uint8Array<ArrayBuffer> {
  const codes = new TextEncoder().encode(text);
  let length = 0;
  for (let at = 0; at < codes.length; at++)
    codes[length++] = (codes[at] < 40 ? 64 * (codes[at++] - 36) : 0) + codes[at] - 40;
  return codes.subarray(0, length);
}
