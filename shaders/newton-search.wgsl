// The search: a few steps of rank-r Newton in single precision.
// A header holds the length of the last step in y, and the size of the start in z.

// Jacobi leaves cosines near 0.01, which slows convergence by no more than a step.
const SEARCH_TOLERANCE = 0.1f;

var<private> steps: u32;
var<private> last_length: f32;
var<private> start_size: f32;

// Takes one step, unless the point is as good as single precision can tell, and returns the instance's fate.
fn search_step() -> u32 {
  linearize();
  for (var i = 0u; i < ROWS; i++) {
    let sides = at(i, SIDES);
    measure_row(row_square(i), sides.xy);
    in_range &= is_safe_weight(sides.z);
  }
  let step = newton_step(SEARCH_TOLERANCE);
  let length = step.length;
  let sizes = point_sizes();
  let size = sizes.y;
  let first = steps == 0u;
  start_size = select(start_size, sizes.x, first);
  let residual = sqrt(sides_square);
  let left = sqrt(step.left);
  // Rounding x alone changes g by this, times the precision.
  let reach = sqrt(longest_square) * size;

  let usable = in_range & is_below(length, HUGE);
  let at_rounding = residual <= 0x1p-23f * reach;
  // An ill-conditioned instance never takes a short step: it wanders in the noise of g.
  let shrinking = first | (length < 0.9 * last_length);
  let wandering = !shrinking & (residual <= job.evaluation_noise * max(reach, 1));
  let hopeless = left > 2 * sqrt(f32(ROWS)) * job.residual_ceiling;

  let moves = usable & !at_rounding;
  let fraction = step_fraction(length);
  for (var q = 0u; q < COLD_QUADS; q++) {
    let x = at(POINT, q);
    put(POINT, q, select(x, x - fraction * at(SCALES, q) * at(STEP, q), moves));
  }
  steps += u32(moves);
  last_length = length;

  var fate = select(MOVING, job.exhausted_fate, steps >= job.max_steps);
  fate = select(fate, DIVERGED, (fate == UNCONVERGED) & (sizes.x > RUN_OFF * start_size));
  // A σᵣ₊₁ too small for single precision shows in the residual instead, unless the start was a solution already.
  let near_fate = select(job.near_fate, HANDED_OVER, first & !FULL_RANK);
  fate = select(fate, near_fate, at_rounding | wandering | (!hopeless & (length <= SHORT_STEP * size)));
  // Double precision might remove the residual along a row that is rounding here.
  let truncated = step.shortest_square <= negligible_square();
  fate = select(fate, select(STATIONARY, HANDED_OVER, truncated), hopeless & is_futile(step));
  return select(HANDED_OVER, fate, usable);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  steps = steps_of(header);
  last_length = bitcast<f32>(header.y);
  start_size = bitcast<f32>(header.z);
  load_vector(POINT, LEADING);
  var fate = MOVING;
  var turns = 0u;
  loop {
    fate = search_step();
    turns++;
    continuing { break if (fate != MOVING) | (turns == queues.turns); }
  }
  if !loops_are_intact() {
    store_header(HANDED_OVER, steps_of(header), vec3f());
    return;
  }
  store_vector(POINT, LEADING);
  // A start that was a solution already keeps its trailing parts.
  if (steps_of(header) == 0u) & (steps != 0u) { clear_trailing(); }
  store_header(fate, steps, vec3f(select(HUGE, last_length, fate == MOVING), start_size, 0));
  go_on_from_search(false, fate);
}
