// A·x and Aᵀ·r, in float32 or float64. Four rows share each load of the vector. More would not fit in registers,
// because V8 issues all of a loop's loads before any of its arithmetic.
// Rows lie `width` bytes apart, so that the Gram kernel can pick single ones. A row's last load may run into the next
// row: x is 0 there, and what lands past the end of g is ignored.

/** With `a` in the first of four rows, vector 0 or 1 from there on, in row 0 to 3. */
function vector(a: usize, width: usize, row: usize, index: usize): v128 {
  return v128.load(a + row * width + 16 * index);
}

function multiplyAdd<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

/** Four float64 numbers as float32. */
export function narrow(low: v128, high: v128): v128 {
  return v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

export function accumulate(out: usize, pair: v128): void {
  v128.store(out, f64x2.add(v128.load(out), pair));
}

/** Adds four float32 numbers to float64 ones. */
export function addWidened(out: usize, four: v128): void {
  accumulate(out, f64x2.promote_low_f32x4(four));
  accumulate(out + 16, f64x2.promote_low_f32x4(v128.shuffle<f64>(four, four, 1, 1)));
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

/** The address of row `first`, where rows lie one after another. */
export function rowsFrom<T>(matrix: usize, first: i32, columns: i32): usize {
  return matrix + <usize>first * <usize>columns * sizeof<T>();
}

/**
 * Brings rows into the cache by touching each line in order, which memory serves much sooner than four short runs at
 * once. WebAssembly has no prefetch instruction.
 */
export function fetch(start: usize, end: usize): void {
  for (; start < end; start += 64) load<i32>(start);
}

export function denseForward<T>(matrix: usize, rows: i32, columns: i32, width: usize, x: usize, out: usize): void {
  const end = x + <usize>columns * sizeof<T>();
  for (let i = 0; i < rows; i += 4, matrix += 4 * width, out += 4 * sizeof<T>()) {
    let s0 = i32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let a = matrix;
    let j = x;
    do {
      const x0 = v128.load(j);
      const x1 = v128.load(j, 16);
      s0 = v128.add<T>(
        s0,
        multiplyAdd<T>(
          v128.mul<T>(inline.always(vector(a, width, 0, 0)), x0),
          inline.always(vector(a, width, 0, 1)),
          x1,
        ),
      );
      s1 = v128.add<T>(
        s1,
        multiplyAdd<T>(
          v128.mul<T>(inline.always(vector(a, width, 1, 0)), x0),
          inline.always(vector(a, width, 1, 1)),
          x1,
        ),
      );
      s2 = v128.add<T>(
        s2,
        multiplyAdd<T>(
          v128.mul<T>(inline.always(vector(a, width, 2, 0)), x0),
          inline.always(vector(a, width, 2, 1)),
          x1,
        ),
      );
      s3 = v128.add<T>(
        s3,
        multiplyAdd<T>(
          v128.mul<T>(inline.always(vector(a, width, 3, 0)), x0),
          inline.always(vector(a, width, 3, 1)),
          x1,
        ),
      );
      a += 32;
      j += 32;
    } while (j < end);
    inline.always(storeSums<T>(out, s0, s1, s2, s3));
  }
}

function addFourRows<T>(g: usize, a: usize, width: usize, index: usize, r0: v128, r1: v128, r2: v128, r3: v128): void {
  const first = multiplyAdd<T>(v128.mul<T>(vector(a, width, 0, index), r0), vector(a, width, 1, index), r1);
  const second = multiplyAdd<T>(v128.mul<T>(vector(a, width, 2, index), r2), vector(a, width, 3, index), r3);
  v128.store(g + 16 * index, v128.add<T>(v128.load(g + 16 * index), v128.add<T>(first, second)));
}

/** Its rows are in the cache by now, so it also fetches as many from `next` on, which overlaps the wait. */
export function denseBackward<T>(
  matrix: usize,
  rows: i32,
  columns: i32,
  width: usize,
  r: usize,
  g: usize,
  next: usize,
): void {
  const end = g + <usize>columns * sizeof<T>();
  for (let i = 0; i < rows; i += 4, matrix += 4 * width, r += 4 * sizeof<T>()) {
    const r0 = v128.load_splat<T>(r);
    const r1 = v128.load_splat<T>(r, sizeof<T>());
    const r2 = v128.load_splat<T>(r, 2 * sizeof<T>());
    const r3 = v128.load_splat<T>(r, 3 * sizeof<T>());
    let a = matrix;
    let j = g;
    let ahead = next;
    next += 4 * width;
    do {
      load<i32>(ahead);
      load<i32>(ahead, 64);
      ahead += 128;
      inline.always(addFourRows<T>(j, a, width, 0, r0, r1, r2, r3));
      inline.always(addFourRows<T>(j, a, width, 1, r0, r1, r2, r3));
      a += 32;
      j += 32;
    } while (j < end);
  }
}
