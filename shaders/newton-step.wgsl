// The step of rank-r Newton, which the search and the polish share.

// Puts the rank-r step δ = Aᵣ⁺·g of the linearized system into STEP.
fn newton_step(tolerance: f32) -> Solution {
  let negligible = negligible_square();
  triangularize();
  if FULL_RANK {
    orthogonalize(negligible, false);
  } else {
    _ = diagonalize(tolerance, negligible);
  }
  measure_rows(!FULL_RANK);
  return solve(STEP, select(job.rank, SIDE, FULL_RANK), negligible, false);
}

// Whether the step removes so little of the residual that the point is about stationary.
fn is_futile(step: Solution) -> bool {
  return step.removed < STATIONARY_SHARE * STATIONARY_SHARE * sides_square;
}

// The factor that shortens a step to the longest allowed.
fn step_fraction(length: f32) -> f32 {
  return select(1, job.max_step_length / max(length, TINY), length > job.max_step_length);
}
