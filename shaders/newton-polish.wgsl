// The finish: x and f(x) in double-float, the factorization in single precision. Each step gains about
// seven digits, less those of the condition. The residual that is reported is the one before the last, tiny step.
// A header holds the length of the last step in y and the number of visits in w; after the last visit, ‖f‖∞ in y.

// Without a square, which would leave the range of single precision.
fn modulus(z: vec2f) -> f32 {
  if !COMPLEX { return abs(z.x); }
  let larger = max(max(abs(z.x), abs(z.y)), TINY);
  return larger * length(z / larger);
}

// Beside the f that `run_residual` left in the notes, puts each |fᵢ| in w. Returns ‖f‖∞.
fn note_residuals() -> f32 {
  var largest = 0f;
  for (var i = 0u; i < ROWS; i++) {
    let size = modulus(at(i, NOTES).xy);
    put(i, NOTES, vec4f(at(i, NOTES).xy, 0, size));
    largest = max(largest, size);
  }
  return largest;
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

var<private> steps: u32;
var<private> visits: f32;
// What the header holds in y.
var<private> last_measure: f32;

// Takes one step if the instance is NEAR, and returns its new fate.
fn polish_step(state: u32) -> u32 {
  visits += 1;
  for (var i = 0u; i < ROWS; i++) {
    put(i, NOTES, vec4f());
  }
  run_residual();
  let residual = note_residuals();
  let step = accurate_step();

  var fate = NEAR;
  if (visits >= f32(POLISH_STEPS)) | (steps >= job.max_steps) { fate = select(RESTLESS, RESTING, is_futile(step)); }
  if has_settled(step, last_measure) { fate = select(SETTLED, HANDED_OVER, is_coarse(step)); }
  if state != NEAR { fate = state; }
  if !(in_range & is_below(step.length, HUGE)) { fate = HANDED_OVER; }

  let moves = (fate == NEAR) | (fate == SETTLED);
  take_step(moves, step_fraction(step.length));
  steps += u32(moves);
  last_measure = select(residual, step.length, fate == NEAR);
  return fate;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  steps = steps_of(header);
  visits = bitcast<f32>(header.w);
  last_measure = bitcast<f32>(header.y);
  load_vector(POINT, LEADING);
  load_vector(POINT_TRAILING, TRAILING);
  var fate = fate_of(header);
  var turns = queues.turns;
  loop {
    fate = polish_step(fate);
    turns--;
    continuing { break if (fate != NEAR) | (turns == 0u); }
  }
  if !loops_are_intact() {
    store_header(HANDED_OVER, steps_of(header), vec3f());
    return;
  }
  store_vector(POINT, LEADING);
  store_vector(POINT_TRAILING, TRAILING);
  for (var i = 0u; i < ROWS; i++) {
    store_slot(RESIDUALS, i, at(i, NOTES).w);
  }
  store_header(fate, steps, vec3f(last_measure, 0, visits));
  let queue = select(select(JUDGE_QUEUE, job.settled_queue, fate == SETTLED), next_queue(), fate == NEAR);
  if fate != HANDED_OVER { enqueue(queue); }
}
