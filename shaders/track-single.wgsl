// The tracker in single precision. A path leaves it at its end, or where it gets hard, for the next precision.

// Another path can be as near as the least singular value. Above this, rounding is a small part of that distance.
const LEAST_SIGMA = 0x1p-11f;
// A correction is rounding if it is shorter than this over the least singular value.
const CORRECTION_ROUNDING = 0x1p-23f;
// Relative to t. Such a step is a thousand times the rounding of t.
const SHORTEST_STEP = 0x1p-13f;

fn solve_path(probing: bool) -> Solved {
  put_time();
  linearize();
  let solved = solve_orthogonally(probing);
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(POINT, q, at(POINT, q) - at(SCALES, q) * at(STEP, q));
  }
  return solved;
}
