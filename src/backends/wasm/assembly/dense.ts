// A·x and Aᵀ·r, in float32 or float64. Eight rows share each load of the vector.
// Float64 rows lie one after another, so that the Gram kernel can pick single ones. A row's last load may run into the
// next row: x is 0 there, and what lands past the end of g is ignored.
// Float32 rows are interleaved in eights, 16 bytes at a time, so that a pass reads one straight run.

/** The bytes that a row's loads cover. */
function rowBytes<T>(columns: i32): usize {
  return sizeof<T>() == 4 ? (<usize>columns * 4 + 15) & ~15 : <usize>columns * 8;
}

/** Where a row's vector lies, from that of the first of eight rows. */
function rowOffset<T>(row: usize, width: usize): usize {
  return row * (sizeof<T>() == 4 ? 16 : width);
}

function vectorStep<T>(): usize {
  return sizeof<T>() == 4 ? 128 : 16;
}

function multiplyAdd<T>(sum: v128, address: usize, factor: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(v128.load(address), factor));
}

/** Four float64 numbers as float32. */
export function narrow(address: usize): v128 {
  const low = f32x4.demote_f64x2_zero(v128.load(address));
  return v128.shuffle<f64>(low, f32x4.demote_f64x2_zero(v128.load(address, 16)), 0, 2);
}

/** Makes the float32 copy of float64 rows. */
export function interleave(matrix: usize, rows: i32, columns: i32, out: usize): void {
  const width = rowBytes<f64>(columns);
  for (let i = 0; i < rows; i += 8, matrix += 8 * width) {
    for (let j: usize = 0; j < width; j += 32) {
      for (let row: usize = 0; row < 8; row++, out += 16) v128.store(out, narrow(matrix + row * width + j));
    }
  }
}

/** Stores the sum of each vector's lanes. */
function storeSums<T>(out: usize, a: v128, b: v128, c: v128, d: v128): void {
  if (sizeof<T>() == 8) {
    v128.store(out, f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3)));
    v128.store(out, f64x2.add(v128.shuffle<f64>(c, d, 0, 2), v128.shuffle<f64>(c, d, 1, 3)), 16);
  } else {
    const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
    const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
    v128.store(out, f32x4.add(v128.shuffle<f64>(ab, cd, 0, 2), v128.shuffle<f64>(ab, cd, 1, 3)));
  }
}

/** The address of row `first`, a multiple of 8. */
export function rowsFrom<T>(matrix: usize, first: i32, columns: i32): usize {
  return matrix + <usize>first * rowBytes<T>(columns);
}

export function denseForward<T>(matrix: usize, rows: i32, columns: i32, x: usize, out: usize): void {
  const width = rowBytes<T>(columns);
  for (let i = 0; i < rows; i += 8, matrix += 8 * width, out += 8 * sizeof<T>()) {
    let s0 = i32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    let s6 = s0;
    let s7 = s0;
    let a = matrix;
    let j = x;
    do {
      const xj = v128.load(j);
      s0 = multiplyAdd<T>(s0, a, xj);
      s1 = multiplyAdd<T>(s1, a + rowOffset<T>(1, width), xj);
      s2 = multiplyAdd<T>(s2, a + rowOffset<T>(2, width), xj);
      s3 = multiplyAdd<T>(s3, a + rowOffset<T>(3, width), xj);
      s4 = multiplyAdd<T>(s4, a + rowOffset<T>(4, width), xj);
      s5 = multiplyAdd<T>(s5, a + rowOffset<T>(5, width), xj);
      s6 = multiplyAdd<T>(s6, a + rowOffset<T>(6, width), xj);
      s7 = multiplyAdd<T>(s7, a + rowOffset<T>(7, width), xj);
      a += vectorStep<T>();
      j += 16;
    } while (j < x + width);
    inline.always(storeSums<T>(out, s0, s1, s2, s3));
    inline.always(storeSums<T>(out + 4 * sizeof<T>(), s4, s5, s6, s7));
  }
}

/**
 * These rows are in the cache by now, so memory would stand idle. WebAssembly has no prefetch, so this touches each
 * cache line of as many rows from `ahead` on.
 */
export function denseBackward<T>(matrix: usize, rows: i32, columns: i32, r: usize, g: usize, ahead: usize): void {
  const width = rowBytes<T>(columns);
  for (let i = 0; i < rows; i += 8, matrix += 8 * width, ahead += 8 * width, r += 8 * sizeof<T>()) {
    const r0 = v128.load_splat<T>(r);
    const r1 = v128.load_splat<T>(r, sizeof<T>());
    const r2 = v128.load_splat<T>(r, 2 * sizeof<T>());
    const r3 = v128.load_splat<T>(r, 3 * sizeof<T>());
    const r4 = v128.load_splat<T>(r, 4 * sizeof<T>());
    const r5 = v128.load_splat<T>(r, 5 * sizeof<T>());
    const r6 = v128.load_splat<T>(r, 6 * sizeof<T>());
    const r7 = v128.load_splat<T>(r, 7 * sizeof<T>());
    let a = matrix;
    let line = ahead;
    let j = g;
    do {
      load<i32>(line);
      load<i32>(line, 64);
      let sum = v128.mul<T>(v128.load(a), r0);
      sum = multiplyAdd<T>(sum, a + rowOffset<T>(1, width), r1);
      sum = multiplyAdd<T>(sum, a + rowOffset<T>(2, width), r2);
      sum = multiplyAdd<T>(sum, a + rowOffset<T>(3, width), r3);
      let rest = v128.mul<T>(v128.load(a + rowOffset<T>(4, width)), r4);
      rest = multiplyAdd<T>(rest, a + rowOffset<T>(5, width), r5);
      rest = multiplyAdd<T>(rest, a + rowOffset<T>(6, width), r6);
      rest = multiplyAdd<T>(rest, a + rowOffset<T>(7, width), r7);
      v128.store(j, v128.add<T>(v128.load(j), v128.add<T>(sum, rest)));
      a += vectorStep<T>();
      line += 128;
      j += 16;
    } while (j < g + width);
  }
}
