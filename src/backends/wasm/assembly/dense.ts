// A·x and Aᵀ·r for row-major rows, in float32 or float64. Eight rows share each load of the vector.
// A row's last load may run into the next row: x is 0 there, and what lands past the end of g is ignored.

function multiplyAdd<T>(sum: v128, address: usize, factor: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(v128.load(address), factor));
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

export function denseForward<T>(matrix: usize, rows: i32, columns: i32, x: usize, out: usize): void {
  const width = <usize>columns * sizeof<T>();
  for (let i = 0; i < rows; i += 8, matrix += 8 * width, out += 8 * sizeof<T>()) {
    let s0 = i32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    let s6 = s0;
    let s7 = s0;
    let j: usize = 0;
    do {
      const xj = v128.load(x + j);
      let a = matrix + j;
      s0 = multiplyAdd<T>(s0, a, xj);
      a += width;
      s1 = multiplyAdd<T>(s1, a, xj);
      a += width;
      s2 = multiplyAdd<T>(s2, a, xj);
      a += width;
      s3 = multiplyAdd<T>(s3, a, xj);
      a += width;
      s4 = multiplyAdd<T>(s4, a, xj);
      a += width;
      s5 = multiplyAdd<T>(s5, a, xj);
      a += width;
      s6 = multiplyAdd<T>(s6, a, xj);
      s7 = multiplyAdd<T>(s7, a + width, xj);
      j += 16;
    } while (j < width);
    storeSums<T>(out, s0, s1, s2, s3);
    storeSums<T>(out + 4 * sizeof<T>(), s4, s5, s6, s7);
  }
}

export function denseBackward<T>(matrix: usize, rows: i32, columns: i32, r: usize, g: usize): void {
  const width = <usize>columns * sizeof<T>();
  for (let i = 0; i < rows; i += 8, matrix += 8 * width, r += 8 * sizeof<T>()) {
    const r0 = v128.load_splat<T>(r);
    const r1 = v128.load_splat<T>(r, sizeof<T>());
    const r2 = v128.load_splat<T>(r, 2 * sizeof<T>());
    const r3 = v128.load_splat<T>(r, 3 * sizeof<T>());
    const r4 = v128.load_splat<T>(r, 4 * sizeof<T>());
    const r5 = v128.load_splat<T>(r, 5 * sizeof<T>());
    const r6 = v128.load_splat<T>(r, 6 * sizeof<T>());
    const r7 = v128.load_splat<T>(r, 7 * sizeof<T>());
    let j: usize = 0;
    do {
      let a = matrix + j;
      let sum = v128.mul<T>(v128.load(a), r0);
      a += width;
      sum = multiplyAdd<T>(sum, a, r1);
      a += width;
      sum = multiplyAdd<T>(sum, a, r2);
      a += width;
      sum = multiplyAdd<T>(sum, a, r3);
      a += width;
      sum = multiplyAdd<T>(sum, a, r4);
      a += width;
      sum = multiplyAdd<T>(sum, a, r5);
      a += width;
      sum = multiplyAdd<T>(sum, a, r6);
      sum = multiplyAdd<T>(sum, a + width, r7);
      v128.store(g + j, v128.add<T>(v128.load(g + j), sum));
      j += 16;
    } while (j < width);
  }
}
