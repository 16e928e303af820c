// What the kernels of rank-r Newton share: start, search in single precision, polish in double-float, judge.

struct Job {
  rank: u32,
  max_steps: u32,
  // The fate of an instance that uses up `max_steps`: the job's own limit may be higher than the device's.
  exhausted_fate: u32,
  // The fate of an instance that the search has finished with: NEAR, or HANDED_OVER where there is no double-float.
  near_fate: u32,
  seed: u32,
  first_low: u32,
  first_high: u32,
  uniform_starts: u32,
  octaves: f32,
  max_step_length: f32,
  residual_ceiling: f32,
  // How far off single precision may have g, relative to the terms.
  evaluation_noise: f32,
  // Where the polish sends a point that has settled.
  settled_queue: u32,
  // Whether the job has the general kernels. If not, the CPU gets what they would.
  @size(12) is_general: u32,
  center: Vector,
  spread: Vector,
  lower: Vector,
  upper: Vector,
  // The constants, then the parameters if all instances share them: two double-floats a quad.
  table: array<vec4f, TABLE_QUADS>,
}

@group(0) @binding(1) var<uniform> job: Job;

// `Outcome` in src/engine/engine.ts.
const ACCEPTED = 0u;
const DIVERGED = 1u;
const UNCONVERGED = 2u;
const STATIONARY = 3u;
const RANK_DEFICIENT = 4u;
const RANK_EXCEEDED = 5u;
const OUTSIDE_BOX = 6u;
// Being polished; and then no longer moving at all, or hardly moving beside the residual that is left, or still moving.
const NEAR = 9u;
const SETTLED = 10u;
const RESTING = 11u;
const RESTLESS = 12u;

// After the point, a record has the instance's own parameters, if any, and then each |fᵢ| from the last polish.
const RESIDUALS = EXTRA + PARAMETER_QUADS;

// After a step this short, quadratic convergence leaves an error near the rounding of single precision.
const SHORT_STEP = 0x1p-12f;

// A rejected instance that is to be read back visits the later kernels too, to have its residual measured.
fn is_returned(fate: u32) -> bool {
  return (fate < HANDED_OVER) & (((batch.kept_fates >> fate) & 1u) != 0u);
}

fn go_on_from_search(strained: bool, fate: u32) {
  let queue = select(select(POLISH_QUEUE, next_queue(), fate == MOVING), SEARCH_QUEUE, strained);
  if strained | (fate == MOVING) | (fate == NEAR) | is_returned(fate) { enqueue(queue); }
}
