// A·x and Aᵀ·r, in float32 or float64. Four rows share each load of the vector. More would not fit in registers,
// because V8 issues all of a loop's loads before any of its arithmetic.
// Float64 rows lie one after another, so that the Gram kernel can pick single ones. A row's last load may run into the
// next row: x is 0 there, and what lands past the end of g is ignored.
// Float32 rows are interleaved in fours, 16 bytes at a time, so that a pass reads one straight run.

/** The bytes that a row's loads cover. */
function rowBytes<T>(columns: i32): usize {
  return sizeof<T>() == 4 ? (<usize>columns * 4 + 31) & ~31 : <usize>columns * 8;
}

/** With `a` in the first of four rows, vector 0 or 1 from there on, in row 0 to 3. */
function vector<T>(a: usize, width: usize, row: usize, index: usize): v128 {
  return v128.load(sizeof<T>() == 4 ? a + (64 * index + 16 * row) : a + row * width + 16 * index);
}

function multiplyAdd<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

/** Four float64 numbers as float32. */
export function narrow(address: usize): v128 {
  const low = f32x4.demote_f64x2_zero(v128.load(address));
  return v128.shuffle<f64>(low, f32x4.demote_f64x2_zero(v128.load(address, 16)), 0, 2);
}

export function accumulate(out: usize, pair: v128): void {
  v128.store(out, f64x2.add(v128.load(out), pair));
}

/** Adds four float32 numbers to float64 ones. */
export function addWidened(out: usize, four: v128): void {
  accumulate(out, f64x2.promote_low_f32x4(four));
  accumulate(out + 16, f64x2.promote_low_f32x4(v128.shuffle<f64>(four, four, 1, 1)));
}

/** Makes the float32 copy of float64 rows. */
export function interleave(matrix: usize, rows: i32, columns: i32, out: usize): void {
  const width = rowBytes<f64>(columns);
  for (let i = 0; i < rows; i += 4, matrix += 4 * width) {
    for (let j: usize = 0; j < 2 * rowBytes<f32>(columns); j += 32) {
      for (let row: usize = 0; row < 4; row++, out += 16) v128.store(out, narrow(matrix + row * width + j));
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

/** The address of row `first`, a multiple of 4. */
export function rowsFrom<T>(matrix: usize, first: i32, columns: i32): usize {
  return matrix + <usize>first * rowBytes<T>(columns);
}

/**
 * Brings rows into the cache by touching each line in order, which memory serves much sooner than four short runs at
 * once. WebAssembly has no prefetch instruction.
 */
export function fetchRows(matrix: usize, rows: i32, columns: i32): void {
  for (const end = rowsFrom<f64>(matrix, rows, columns); matrix < end; matrix += 64) load<i32>(matrix);
}

export function denseForward<T>(matrix: usize, rows: i32, columns: i32, x: usize, out: usize): void {
  const width = rowBytes<T>(columns);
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
          v128.mul<T>(inline.always(vector<T>(a, width, 0, 0)), x0),
          inline.always(vector<T>(a, width, 0, 1)),
          x1,
        ),
      );
      s1 = v128.add<T>(
        s1,
        multiplyAdd<T>(
          v128.mul<T>(inline.always(vector<T>(a, width, 1, 0)), x0),
          inline.always(vector<T>(a, width, 1, 1)),
          x1,
        ),
      );
      s2 = v128.add<T>(
        s2,
        multiplyAdd<T>(
          v128.mul<T>(inline.always(vector<T>(a, width, 2, 0)), x0),
          inline.always(vector<T>(a, width, 2, 1)),
          x1,
        ),
      );
      s3 = v128.add<T>(
        s3,
        multiplyAdd<T>(
          v128.mul<T>(inline.always(vector<T>(a, width, 3, 0)), x0),
          inline.always(vector<T>(a, width, 3, 1)),
          x1,
        ),
      );
      a += sizeof<T>() == 4 ? 128 : 32;
      j += 32;
    } while (j < x + width);
    inline.always(storeSums<T>(out, s0, s1, s2, s3));
  }
}

function addFourRows<T>(g: usize, a: usize, width: usize, index: usize, r0: v128, r1: v128, r2: v128, r3: v128): void {
  const first = multiplyAdd<T>(v128.mul<T>(vector<T>(a, width, 0, index), r0), vector<T>(a, width, 1, index), r1);
  const second = multiplyAdd<T>(v128.mul<T>(vector<T>(a, width, 2, index), r2), vector<T>(a, width, 3, index), r3);
  v128.store(g + 16 * index, v128.add<T>(v128.load(g + 16 * index), v128.add<T>(first, second)));
}

/** Its rows are in the cache by now, so in float64 it also fetches as many from `next` on, which overlaps the wait. */
export function denseBackward<T>(matrix: usize, rows: i32, columns: i32, r: usize, g: usize, next: usize): void {
  const width = rowBytes<T>(columns);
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
      if (sizeof<T>() == 8) {
        load<i32>(ahead);
        load<i32>(ahead, 64);
        ahead += 128;
      }
      inline.always(addFourRows<T>(j, a, width, 0, r0, r1, r2, r3));
      inline.always(addFourRows<T>(j, a, width, 1, r0, r1, r2, r3));
      a += sizeof<T>() == 4 ? 128 : 32;
      j += 32;
    } while (j < g + width);
  }
}
