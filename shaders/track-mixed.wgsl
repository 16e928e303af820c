// The tracker with x and H(x, t) in double-float, and the Jacobian and the predictor in single precision: the mixed
// precision of Timme, "Mixed precision path tracking for polynomial homotopy continuation" (arXiv:1902.02968).

// Above this, a correction with a Jacobian in single precision still gains a digit.
const LEAST_SIGMA = 0x1p-20f;
const CORRECTION_ROUNDING = 0x1p-45f;
// Relative to t, which stays in single precision: sixteen times its rounding.
const SHORTEST_STEP = 0x1p-20f;

fn solve_path(probing: bool) -> Solved {
  put_time();
  for (var i = 0u; i < ROWS; i++) {
    put(i, NOTES, vec4f());
  }
  run_residual();
  run_weights();
  linearize();
  for (var i = 0u; i < ROWS; i++) {
    let notes = at(i, NOTES);
    put(i, SIDES, vec4f(notes.z * notes.xy, at(i, SIDES).zw));
    in_range &= is_safe_weight(notes.z);
  }
  let solved = solve_orthogonally(probing);
  take_step(true, 1);
  return solved;
}
