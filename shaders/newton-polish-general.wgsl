// The step of the polish for any point.

// Jacobi leaves cosines near the rounding of single precision.
const POLISH_TOLERANCE = 1e-3f;

// The step for the f in the notes.
fn accurate_step() -> Solution {
  linearize();
  for (var i = 0u; i < ROWS; i++) {
    let weight = at(i, SIDES).z;
    let g = weight * at(i, NOTES).xy;
    put(i, SIDES, vec4f(g, 0, 0));
    measure_row(row_square(i), g);
    in_range &= is_safe_weight(weight);
    put(i, NOTES, vec4f(0, 0, 0, at(i, NOTES).w));
  }
  return newton_step(POLISH_TOLERANCE);
}
