// The tracker's linear algebra in single precision, for a system that may be tall.

// Solves the system that `linearize` has set up, as `solve_path` is to.
fn solve_orthogonally(probing: bool) -> Solved {
  for (var i = 0u; i < ROWS; i++) {
    let sides = at(i, SIDES);
    measure_row(row_square(i), sides.xy);
    put(i, SIDES, vec4f(sides.xy, select(sides.zw, vec2f(), probing)));
  }
  let negligible = negligible_square();
  triangularize();
  orthogonalize(negligible, probing);
  measure_rows(false);
  let step = solve(STEP, SIDE, negligible, false);
  _ = solve(SLOPE, SIDE, negligible, true);
  return Solved(sqrt(step.removed), sqrt(step.left), sqrt(step.shortest_square));
}
