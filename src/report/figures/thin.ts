/**
 * The indices to draw when `values` has only `pixels` of width: the ends, and the lowest and highest of each bucket,
 * so that no spike is lost. Buckets are a power of two long, which keeps a growing curve from shimmering.
 */
export function thin(values: ArrayLike<number>, pixels: number): number[] {
  const bucket = 2 ** Math.max(0, Math.ceil(Math.log2(values.length / Math.max(1, pixels))));
  const kept = new Set<number>();
  for (let first = 0; first < values.length; first += bucket) {
    const last = Math.min(first + bucket, values.length) - 1;
    let lowest = first;
    let highest = first;
    for (let i = first + 1; i <= last; i++) {
      if (values[i] < values[lowest]) lowest = i;
      if (values[i] > values[highest]) highest = i;
    }
    if (first === 0) kept.add(first);
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
    if (last === values.length - 1) kept.add(last);
  }
  return [...kept];
}
