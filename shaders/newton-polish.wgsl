// One step of the finish: x and f(x) in double-float, the factorization in single precision. Each step gains about
// seven digits, less those of the condition. The last visit takes no step, so that the residual is that of the result.
// A header holds the length of the last step in y and the number of visits in w; after the last visit, ‖f‖∞ in y.

// Jacobi leaves cosines near the rounding of single precision.
const POLISH_TOLERANCE = 1e-3f;

var<private> x_trailing: Vector;
var<private> f: array<vec2f, ROWS>;
var<private> residuals: array<vec4f, ROW_QUADS>;
var<private> largest_f: f32;

// Without a square, which would leave the range of single precision.
fn modulus(z: vec2f) -> f32 {
  if !COMPLEX { return abs(z.x); }
  let larger = max(max(abs(z.x), abs(z.y)), TINY);
  return larger * length(z / larger);
}

fn take_row(i: u32, a: Vector, rough_g: vec2f, weight: f32) {
  let g = weight * f[i];
  _ = survey_row(a, g);
  in_range &= is_safe_weight(weight);
  let size = modulus(f[i]);
  residuals[i / 4u][i % 4u] = weight * size;
  largest_f = max(largest_f, size);
  store_row(i, Row(a, vec4f(g, 0, 0)));
}

fn move_by(change: Vector) {
  for (var q = 0u; q < QUADS; q++) {
    for (var k = 0u; k < 4u; k++) {
      let moved = df_normalize(df_add(vec2f(x[q][k], x_trailing[q][k]), vec2f(rounded(change[q][k]), 0)));
      x[q][k] = moved.x;
      x_trailing[q][k] = moved.y;
    }
  }
  store_vector(LEADING, clear_padding(x));
  store_vector(TRAILING, clear_padding(x_trailing));
}

fn has_settled(step: Solution, length: f32, last_length: f32) -> bool {
  let size = point_size();
  // Gram-Schmidt does not preserve the norm of g, but then all of g is to be removed.
  let removed = sqrt(select(step.removed, sides_square - step.left, FULL_RANK & (ROWS == SIDE)));
  // The single-precision factorization mistakes a little of the residual that must remain for one that can go.
  let floor = 0x1p-46f * sqrt(longest_square) * size + 0x1p-20f * sqrt(step.left);
  let stagnant = (length <= 0x1p-32f * size) & (length >= 0.5 * last_length);
  return (removed <= floor) | (length <= 0x1p-46f * size) | stagnant;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  let steps = steps_of(header);
  let visits = bitcast<f32>(header.w) + 1;
  x = load_vector(LEADING);
  x_trailing = load_vector(TRAILING);
  evaluate_residual();
  linearize();
  let step = newton_step(POLISH_TOLERANCE);
  let length = sqrt(squared_norm(step.x));

  var fate = NEAR;
  if (visits >= f32(POLISH_ROUNDS)) | (steps >= job.max_steps) {
    fate = select(RESTLESS, RESTING, step.removed < STATIONARY_SHARE * STATIONARY_SHARE * sides_square);
  }
  if has_settled(step, length, bitcast<f32>(header.y)) { fate = SETTLED; }
  if fate_of(header) != NEAR { fate = fate_of(header); }
  if !(in_range & is_below(length, HUGE) & loops_are_intact()) { fate = HANDED_OVER; }

  if fate == NEAR {
    var change: Vector;
    for (var q = 0u; q < QUADS; q++) {
      change[q] = -step_fraction(length) * scales[q] * step.x[q];
    }
    move_by(change);
  } else {
    for (var q = 0u; q < ROW_QUADS; q++) {
      store_quad(RESIDUALS + q, residuals[q]);
    }
  }
  store_header(fate, steps + u32(fate == NEAR), vec3f(select(largest_f, length, fate == NEAR), 0, visits));
  if fate != HANDED_OVER { enqueue(select(JUDGE_QUEUE, next_queue(), fate == NEAR)); }
}
