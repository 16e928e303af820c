// What the search and the polish make of a step.

// Whether the step removes so little of the residual that the point is about stationary.
fn is_futile(step: Solution) -> bool {
  return step.removed < STATIONARY_SHARE * STATIONARY_SHARE * sides_square;
}

// The factor that shortens a step to the longest allowed.
fn step_fraction(length: f32) -> f32 {
  return select(1, job.max_step_length / max(length, TINY), length > job.max_step_length);
}
