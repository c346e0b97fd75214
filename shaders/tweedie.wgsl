// Targets are near 1, so a mean past exp(30) belongs to a step that went astray.
const LARGEST_EXPONENT = 30.0;

// factor·exp(x), and 0 for a factor of 0 at any x.
fn guardedGrowth(factor: vec4f, x: vec4f) -> vec4f {
  let value = factor * exp(clamp(x, vec4f(-120), vec4f(LARGEST_EXPONENT)));
  return select(value, vec4f(OVERFLOW), (x > vec4f(LARGEST_EXPONENT)) & (factor != ZERO));
}

fn slope(z: vec4f, y: vec4f, power: f32) -> vec4f {
  return guardedGrowth(vec4f(1), (2 - power) * z) - guardedGrowth(y, (1 - power) * z);
}

// For each of the slope's two terms, exp(k·(z + dz)) − exp(k·z) = k·dz·decaySlope(|k·dz|)·(the larger of the two).
fn slopeRate(z: vec4f, dz: vec4f, y: vec4f, power: f32) -> vec4f {
  let rising = 2 - power;
  let falling = power - 1;
  return guardedGrowth(rising * decaySlope(rising * abs(dz)), rising * max(z, z + dz))
    + guardedGrowth(falling * y * decaySlope(falling * abs(dz)), -falling * min(z, z + dz));
}
