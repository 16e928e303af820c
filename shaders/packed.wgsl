// Real or complex vectors, packed four slots to a vec4f: four real numbers, or two complex ones as re, im, re, im.
// A single number is always a vec2f; in real arithmetic its second part is zero and costs nothing.
// The host defines COMPLEX and QUADS. Slots past the end of a vector are zero.

alias Vector = array<vec4f, QUADS>;

// One equation of a linear system: its coefficients, and up to two right-hand sides.
struct Row {
  a: Vector,
  sides: vec4f,
}

// Stands for infinity, which WGSL may assume away.
const HUGE = 1e37f;
// Keeps a divisor clear of the subnormal numbers, which may flush to zero.
const TINY = 1e-36f;

// Whether |value| < bound. It is false for NaN and infinity, on which a comparison of floats cannot be trusted.
fn is_below(value: f32, bound: f32) -> bool {
  return (bitcast<u32>(value) & 0x7fffffffu) < bitcast<u32>(bound);
}

fn largest_part(v: vec4f) -> f32 {
  return max(max(v.x, v.y), max(v.z, v.w));
}

fn conjugate(z: vec2f) -> vec2f {
  return vec2f(z.x, -z.y);
}

fn conjugate_quad(v: vec4f) -> vec4f {
  if COMPLEX { return vec4f(v.x, -v.y, v.z, -v.w); }
  return v;
}

fn times_i(v: vec4f) -> vec4f {
  return vec4f(-v.y, v.x, -v.w, v.z);
}

fn times(z: vec2f, v: vec4f) -> vec4f {
  if COMPLEX { return z.x * v + z.y * times_i(v); }
  return z.x * v;
}

// z/|z|, or 1 where z is too small to have a direction.
fn phase(z: vec2f) -> vec2f {
  let square = dot(z, z);
  return select(vec2f(1, 0), z * inverseSqrt(max(square, TINY)), square > TINY);
}

// Number k of a vector, from the quad that holds it.
fn number_in(quad: vec4f, k: u32) -> vec2f {
  let pair = select(quad.xy, quad.zw, (k & select(2u, 1u, COMPLEX)) != 0u);
  if COMPLEX { return pair; }
  return vec2f(select(pair.x, pair.y, (k & 1u) != 0u), 0);
}

fn quad_of_number(k: u32) -> u32 {
  return k >> select(2u, 1u, COMPLEX);
}

// Σ aₖ·conj(bₖ).
fn inner(a: Vector, b: Vector) -> vec2f {
  var sum = vec2f();
  for (var q = 0u; q < QUADS; q++) {
    sum += vec2f(dot(a[q], b[q]), select(0, dot(a[q], times_i(b[q])), COMPLEX));
  }
  return sum;
}

fn squared_norm(a: Vector) -> f32 {
  var sum = 0f;
  for (var q = 0u; q < QUADS; q++) {
    sum += dot(a[q], a[q]);
  }
  return sum;
}

// c·a + z·b.
fn combine(c: f32, a: Vector, z: vec2f, b: Vector) -> Vector {
  var sum: Vector;
  for (var q = 0u; q < QUADS; q++) {
    sum[q] = c * a[q] + times(z, b[q]);
  }
  return sum;
}

fn combine_rows(c: f32, a: Row, z: vec2f, b: Row) -> Row {
  return Row(combine(c, a.a, z, b.a), c * a.sides + times(z, b.sides));
}

// The same angle from −π to π, outside which sine and cosine may be anything.
fn principal_angle(angle: f32) -> f32 {
  return angle - 6.2831853 * round(angle * 0.15915494);
}
