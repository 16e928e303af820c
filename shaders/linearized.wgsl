// What the generated `linearize` leaves behind: the balanced rows in the matrix, D, and a few sizes.

// The diagonal of D, slot by slot, padded with ones.
var<private> scales: Vector;
// Squared: the longest row of A, and the 2-norm of the right-hand sides.
var<private> longest_square: f32;
var<private> sides_square: f32;
// Whether single precision held every value, with room to square it.
var<private> in_range: bool;

const LARGEST_SQUARE = 1e30f;

fn begin_rows() {
  longest_square = 0;
  sides_square = 0;
  in_range = true;
}

// Returns the row's squared length.
fn survey_row(a: Vector, side: vec2f) -> f32 {
  let square = squared_norm(a);
  longest_square = max(longest_square, square);
  sides_square += dot(side, side);
  in_range &= is_below(square + dot(side, side), LARGEST_SQUARE);
  return square;
}

// The squared length under which a row is rounding.
fn negligible_square() -> f32 {
  return max(ROW_ROUNDING * ROW_ROUNDING * longest_square, TINY);
}

// The size of the point in balanced units, at least 1. It is 1 in a balanced program.
fn point_size() -> f32 {
  var size = vec4f(1);
  for (var q = 0u; q < QUADS; q++) {
    size = max(size, abs(x[q]) / scales[q]);
  }
  return largest_part(size);
}
