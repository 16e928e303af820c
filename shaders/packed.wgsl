// Real or complex vectors, packed four slots to a vec4f: four real numbers, or two complex ones as re, im, re, im.
// A single number is always a vec2f; in real arithmetic its second part is zero and costs nothing.
// The host defines COMPLEX, SLOTS and QUADS. Slots past the end of a vector are zero.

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

// Which parts of quad q of a vector are not padding.
fn is_slot(q: u32) -> vec4<bool> {
  return vec4u(0, 1, 2, 3) + 4u * q < vec4u(SLOTS);
}

fn largest_part(v: vec4f) -> f32 {
  return max(max(v.x, v.y), max(v.z, v.w));
}

fn conjugate(z: vec2f) -> vec2f {
  return z * vec2f(1, -1);
}

fn conjugate_quad(v: vec4f) -> vec4f {
  return v * select(vec4f(1), vec4f(1, -1, 1, -1), COMPLEX);
}

fn times_i(v: vec4f) -> vec4f {
  return v.yxwz * vec4f(-1, 1, -1, 1);
}

fn times(z: vec2f, v: vec4f) -> vec4f {
  return select(z.x * v, z.x * v + z.y * times_i(v), COMPLEX);
}

// z/|z|, or 1 where z is too small to have a direction.
fn phase(z: vec2f) -> vec2f {
  let square = dot(z, z);
  return select(vec2f(1, 0), z * inverseSqrt(max(square, TINY)), square > TINY);
}

// Number k of a vector. It is picked by a mask, since an index that is not constant would put the vector in memory.
fn number_in(a: Vector, k: u32) -> vec2f {
  var picked = vec4f();
  for (var q = 0u; q < QUADS; q++) {
    picked += select(vec4f(), a[q], (vec4u(0, 1, 2, 3) + 4u * q) >> vec4u(u32(COMPLEX)) == vec4u(k));
  }
  return select(vec2f(dot(picked, vec4f(1)), 0), picked.xy + picked.zw, COMPLEX);
}

// Σ aₖ·conj(bₖ).
fn quad_inner(a: vec4f, b: vec4f) -> vec2f {
  return vec2f(dot(a, b), select(0, dot(a, times_i(b)), COMPLEX));
}

fn inner(a: Vector, b: Vector) -> vec2f {
  var sum = vec2f();
  for (var q = 0u; q < QUADS; q++) {
    sum += quad_inner(a[q], b[q]);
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
fn combine_rows(c: f32, a: Row, z: vec2f, b: Row) -> Row {
  var sum: Row;
  for (var q = 0u; q < QUADS; q++) {
    sum.a[q] = c * a.a[q] + times(z, b.a[q]);
  }
  sum.sides = c * a.sides + times(z, b.sides);
  return sum;
}

// The same angle from −π to π, outside which sine and cosine may be anything.
fn principal_angle(angle: f32) -> f32 {
  return angle - 6.2831853 * round(angle * 0.15915494);
}
