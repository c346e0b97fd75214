/** A vector's entries that are not 0, with their ascending places. */
export interface NonZeros {
  at: Int32Array;
  values: Float64Array;
}

export function nonZerosOf(vector: ArrayLike<number>): NonZeros {
  let count = 0;
  for (let j = 0; j < vector.length; j++) if (vector[j] !== 0) count++;
  const packed = { at: new Int32Array(count), values: new Float64Array(count) };
  for (let j = 0, k = 0; k < count; j++) {
    if (vector[j] === 0) continue;
    packed.at[k] = j;
    packed.values[k++] = vector[j];
  }
  return packed;
}

export function spreadOut({ at, values }: NonZeros, length: number): number[] {
  const vector = new Array<number>(length).fill(0);
  for (let k = 0; k < at.length; k++) vector[at[k]] = values[k];
  return vector;
}

export function entryOf({ at, values }: NonZeros, place: number): number {
  return values[at.indexOf(place)] ?? 0;
}
