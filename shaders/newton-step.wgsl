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
