fn slope(z: vec4f, y: vec4f, power: f32) -> vec4f {
  return z - y;
}

fn slopeRate(z: vec4f, dz: vec4f, y: vec4f, power: f32) -> vec4f {
  return vec4f(1);
}
