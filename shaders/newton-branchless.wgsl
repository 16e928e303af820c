// The search of a long run, by the program's branchless step. An instance at which that is in doubt goes to the general
// search. A header holds the size of the start in z.

var<private> steps: u32;
var<private> start_size: f32;

// MOVING, but by the general search.
const STRAINED = 14u;

// Takes one step if it can be trusted, and returns the instance's fate. The rules are in src/engine/bulk-routines.ts.
fn branchless_step() -> u32 {
  put(SCALARS, 0u, vec4f(min(job.max_step_length, FAR), f32(job.max_steps), job.residual_ceiling, SHORT_STEP));
  put(SCALARS, 2u, vec4f(f32(steps), 0, 0, 0));
  for (var q = 0u; q < QUADS; q++) {
    put(STEP, q, vec4f());
  }
  run_search();
  steps = u32(at(SCALARS, 2u).x);
  let fate = u32(at(SCALARS, 2u).y);
  for (var q = 0u; q < QUADS; q++) {
    put(POINT, q, select(at(STEP, q), at(POINT, q), fate == STRAINED));
  }
  return fate;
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
  fate = select(select(fate, job.near_fate, fate == NEAR), job.exhausted_fate, fate == UNCONVERGED);
  fate = select(fate, DIVERGED, (fate == UNCONVERGED) & (largest_slot() > RUN_OFF * start_size));
  fate = select(HANDED_OVER, fate, loops_are_intact() & ((job.is_general != 0u) | !is_returned(fate)));
  store_vector(POINT, LEADING);
  store_header(select(fate, MOVING, fate == STRAINED), steps, vec3f(HUGE, start_size, 0));
  go_on_from_search(fate == STRAINED, fate);
}
