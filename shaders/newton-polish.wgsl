// One step of the finish: x and f(x) in double-float, the factorization in single precision. Each step gains about
// seven digits, less those of the condition. The residual that is reported is the one before the last, tiny step.
// A header holds the length of the last step in y and the number of visits in w; after the last visit, ‖f‖∞ in y.

// Jacobi leaves cosines near the rounding of single precision.
const POLISH_TOLERANCE = 1e-3f;

// Without a square, which would leave the range of single precision.
fn modulus(z: vec2f) -> f32 {
  if !COMPLEX { return abs(z.x); }
  let larger = max(max(abs(z.x), abs(z.y)), TINY);
  return larger * length(z / larger);
}

// Replaces g by the accurate one, from the f that `run_residual` left in the notes. Returns ‖f‖∞.
fn take_residual() -> f32 {
  var largest = 0f;
  for (var i = 0u; i < ROWS; i++) {
    let f = at(i, NOTES).xy;
    let weight = at(i, SIDES).z;
    let size = modulus(f);
    put(i, SIDES, vec4f(weight * f, 0, 0));
    survey_row(row_square(i), weight * f);
    in_range &= is_safe_weight(weight);
    store_slot(RESIDUALS, i, weight * size);
    largest = max(largest, size);
  }
  return largest;
}

fn take_step(fraction: f32) {
  for (var q = 0u; q < COLD_QUADS; q++) {
    let change = -fraction * at(SCALES, q) * at(STEP, q);
    var leading = at(POINT, q);
    var trailing = at(POINT_TRAILING, q);
    for (var k = 0u; k < 4u; k++) {
      let moved = df_normalize(df_add(vec2f(leading[k], trailing[k]), vec2f(rounded(change[k]), 0)));
      leading[k] = moved.x;
      trailing[k] = moved.y;
    }
    store_quad(LEADING + q, select(vec4f(), leading, is_slot(q)));
    store_quad(TRAILING + q, select(vec4f(), trailing, is_slot(q)));
  }
}

// The 2-norm of the part of g that the step removes. Gram-Schmidt does not preserve norms, but then that is all of g.
fn removable(step: Solution) -> f32 {
  return sqrt(select(step.removed, max(sides_square - step.left, 0), FULL_RANK & (ROWS == SIDE)));
}

// Whether doubles would leave a much smaller residual than double-float has, as they do at a high degree.
fn is_coarse(step: Solution) -> bool {
  return removable(step) > 0x1p-42f + 0x1p-14f * sqrt(step.left);
}

fn has_settled(step: Solution, last_length: f32) -> bool {
  let size = point_sizes().y;
  let length = step.length;
  // The single-precision factorization mistakes a little of the residual that must remain for one that can go.
  let floor = 0x1p-46f * sqrt(longest_square) * size + 0x1p-20f * sqrt(step.left);
  let stagnant = (length <= 0x1p-32f * size) & (length >= 0.5 * last_length);
  return (removable(step) <= floor) | (length <= 0x1p-46f * size) | stagnant;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  let steps = steps_of(header);
  let visits = bitcast<f32>(header.w) + 1;
  load_vector(POINT, LEADING);
  load_vector(POINT_TRAILING, TRAILING);
  for (var i = 0u; i < ROWS; i++) {
    put(i, NOTES, vec4f());
  }
  run_residual();
  linearize();
  let residual = take_residual();
  let step = newton_step(POLISH_TOLERANCE);

  var fate = NEAR;
  if (visits >= f32(POLISH_ROUNDS)) | (steps >= job.max_steps) { fate = select(RESTLESS, RESTING, is_futile(step)); }
  if has_settled(step, bitcast<f32>(header.y)) { fate = select(SETTLED, HANDED_OVER, is_coarse(step)); }
  if fate_of(header) != NEAR { fate = fate_of(header); }
  if !(in_range & is_below(step.length, HUGE) & loops_are_intact()) { fate = HANDED_OVER; }

  let moves = (fate == NEAR) | (fate == SETTLED);
  if moves { take_step(step_fraction(step.length)); }
  store_header(fate, steps + u32(moves), vec3f(select(residual, step.length, fate == NEAR), 0, visits));
  if fate != HANDED_OVER { enqueue(select(JUDGE_QUEUE, next_queue(), fate == NEAR)); }
}
