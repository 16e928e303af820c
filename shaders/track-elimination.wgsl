// The tracker wholly in double-float but for its predictor, for a square system: Gaussian elimination with partial pivoting.
// Its matrix is in a storage buffer and is walked by loops, which keeps the code short.

// Above this, rounding is a small part of the distance to another path.
const LEAST_SIGMA = 0x1p-42f;
const CORRECTION_ROUNDING = 0x1p-46f;
const SHORTEST_STEP = 0x1p-21f;

// For each invocation, the rows of [A | g | W·Hₜ] and then D. A quad is two double-floats, such as a complex number.
@group(0) @binding(4) var<storage, read_write> systems: array<vec4f>;

const WIDTH = ROWS + 2u;

fn cell(i: u32, j: u32) -> u32 {
  return interleaved(i * WIDTH + j, ROWS * WIDTH + QUADS);
}

fn entry(i: u32, j: u32) -> vec4f {
  return systems[cell(i, j)];
}

fn put_entry(i: u32, j: u32, value: vec4f) {
  systems[cell(i, j)] = value;
}

// c − a·b.
fn less_product(c: vec4f, a: vec4f, b: vec4f) -> vec4f {
  let re = df_add(df_add(c.xy, -df_mul(a.xy, b.xy)), df_mul(a.zw, b.zw));
  let im = df_add(df_add(c.zw, -df_mul(a.xy, b.zw)), -df_mul(a.zw, b.xy));
  return vec4f(df_normalize(re), df_normalize(im));
}

// −1/z, by one Newton step from single precision.
fn negative_inverse(z: vec4f) -> vec4f {
  let guess = vec4f(z.x, 0, -z.z, 0) / max(dot(z.xz, z.xz), TINY);
  return less_product(-guess, guess, less_product(vec4f(1, 0, 0, 0), z, guess));
}

// Leaves a unit upper triangle, and each pivot on the diagonal.
fn eliminate() {
  for (var k = 0u; k < UNKNOWNS; k++) {
    var best = k;
    var pivot = vec4f();
    for (var i = k; i < UNKNOWNS; i++) {
      let candidate = entry(i, k);
      let is_larger = dot(candidate.xz, candidate.xz) > dot(pivot.xz, pivot.xz);
      best = select(best, i, is_larger);
      pivot = select(pivot, candidate, is_larger);
    }
    let factor = negative_inverse(pivot);
    put_entry(best, k, entry(k, k));
    put_entry(k, k, pivot);
    for (var j = k + 1u; j < UNKNOWNS + 2u; j++) {
      let top = less_product(vec4f(), factor, entry(best, j));
      put_entry(best, j, entry(k, j));
      put_entry(k, j, top);
      for (var i = k + 1u; i < UNKNOWNS; i++) {
        put_entry(i, j, less_product(entry(i, j), entry(i, k), top));
      }
    }
  }
}

// Overwrites both right-hand sides with their solutions. `probing` is as in `orthogonalize`.
fn substitute(probing: bool) {
  for (var back = 0u; back < UNKNOWNS; back++) {
    let k = UNKNOWNS - 1u - back;
    let second = entry(k, ROWS + 1u);
    let push = phase(second.xz) / max(length(entry(k, k).xz), TINY);
    put_entry(k, ROWS + 1u, second + select(vec4f(), vec4f(push.x, 0, push.y, 0), probing));
    for (var place = 0u; place < 2u * k; place++) {
      let i = place / 2u;
      let side = ROWS + place % 2u;
      put_entry(i, side, less_product(entry(i, side), entry(i, k), entry(k, side)));
    }
  }
}

// Quad q of the solution for a right-hand side, in single precision.
fn solved_quad(side: u32, q: u32) -> vec4f {
  let both = vec4f(entry(2u * q, side).xz, entry(min(2u * q + 1u, ROWS - 1u), side).xz);
  return select(vec4f(), both, is_slot(q));
}

fn solve_path(probing: bool) -> Solved {
  put_time();
  run_linearize_in_double_float();
  longest_square = 0;
  sides_square = 0;
  in_range = true;
  for (var i = 0u; i < UNKNOWNS; i++) {
    var square = 0f;
    for (var j = 0u; j < UNKNOWNS; j++) {
      let value = entry(i, j);
      square += dot(value, value);
    }
    measure_row(square, entry(i, ROWS).xz);
    if probing { put_entry(i, ROWS + 1u, vec4f()); }
  }
  eliminate();
  substitute(probing);
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(STEP, q, solved_quad(ROWS, q));
    put(SLOPE, q, solved_quad(ROWS + 1u, q));
    put(SCALES, q, select(vec4f(1), entry(ROWS, q).xxzz, is_slot(q)));
  }
  take_step(true, 1);
  return Solved(sqrt(sides_square), 0, HUGE);
}
