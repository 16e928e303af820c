// The search of a long run, by the program's branchless step. An instance at which that is in doubt goes to the general
// search. A header holds the size of the start in z.

var<private> steps: u32;
var<private> start_size: f32;

// MOVING, but by the general search.
const STRAINED = 14u;

// Takes one step if it can be trusted, and returns the instance's fate.
fn branchless_step() -> u32 {
  put(SCALARS, 0u, vec4f(1, min(job.max_step_length, 1e30), 0, 0));
  for (var q = 0u; q < QUADS; q++) {
    put(STEP, q, vec4f());
  }
  run_step();
  // `Report` in src/program/branchless.ts.
  let report = at(SCALARS, 1u);
  let length = report.x;
  let residual = report.y;
  let removed = report.z;
  let ceiling = job.residual_ceiling + 4 * SINGLE_NOISE;
  let hopeless = report.w > ceiling * ceiling;
  let short = (length <= SHORT_STEP) & !(hopeless & (2 * removed < residual));
  let in_noise = (residual < SINGLE_NOISE * SINGLE_NOISE) & !short;
  let trusted = is_below(at(SCALARS, 2u).x, MOST_STRAIN) & is_below(length + residual, 1e30);
  let moves = trusted & !in_noise & !(short & (steps == 0u));

  for (var q = 0u; q < QUADS; q++) {
    put(POINT, q, select(at(POINT, q), at(STEP, q), moves));
  }
  steps += u32(moves);
  var fate = select(MOVING, job.exhausted_fate, steps >= job.max_steps);
  fate = select(fate, job.near_fate, short);
  fate = select(fate, STATIONARY, hopeless & (removed < STATIONARY_SHARE * STATIONARY_SHARE * residual));
  return select(STRAINED, fate, moves);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  steps = steps_of(header);
  load_vector(POINT, LEADING);
  start_size = select(bitcast<f32>(header.z), largest_slot(), steps == 0u);
  var fate = MOVING;
  var turns = queues.turns;
  loop {
    fate = branchless_step();
    turns--;
    continuing { break if (fate != MOVING) | (turns == 0u); }
  }
  fate = select(fate, DIVERGED, (fate == UNCONVERGED) & (largest_slot() > RUN_OFF * start_size));
  fate = select(HANDED_OVER, fate, loops_are_intact());
  store_vector(POINT, LEADING);
  store_header(select(fate, MOVING, fate == STRAINED), steps, vec3f(HUGE, start_size, 0));
  go_on_from_search(fate == STRAINED, fate);
}
