const ZERO = vec4f(0);

// exp(x) for x ≤ 0. The floor is already below the smallest float32, and spares drivers extreme arguments.
fn decay(x: vec4f) -> vec4f {
  return exp(max(x, vec4f(-120)));
}

// (1 − exp(−a))/a for a ≥ 0. WGSL has no expm1, so a series covers the range where the difference cancels.
fn decaySlope(a: vec4f) -> vec4f {
  let x = -min(a, vec4f(0.5));
  let tail = 1.0 / 120 + x * (1.0 / 720 + x * (1.0 / 5040 + x * (1.0 / 40320)));
  let series = 1 + x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x * tail)));
  return select((1 - decay(-a)) / max(a, vec4f(0.5)), series, a < vec4f(0.5));
}
