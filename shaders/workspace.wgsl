// An instance's workspace: rows of quads, read with `at` and written with `put`. The first ROWS of them hold the
// linearized system, and the rest a vector each; src/engine/gpu/layout.ts numbers those.
//
// A loop up to QUADS is always unrolled. One up to COLD_QUADS, the same number, is not worth that in a large instance.

// After its coefficients a row has two right-hand sides, or one and the row's weight; then four numbers about it.
const SIDES = QUADS;
const NOTES = QUADS + 1u;

// Whether single precision held every value of the system, with room to square it.
var<private> in_range: bool;
// Squared: the longest row of A, and the 2-norm of the first right-hand side.
var<private> longest_square: f32;
var<private> sides_square: f32;

const LARGEST_SQUARE = 1e30f;
// A row shorter than this, relative to the longest, is rounding.
const ROW_ROUNDING = 0x1p-21f;

struct Solution {
  length: f32,
  // The squared 2-norms of the parts of the right-hand side that the solution removes and leaves.
  removed: f32,
  left: f32,
  // The shortest kept row. If it is negligible, it was left out.
  shortest_square: f32,
}

fn load_row(i: u32) -> Row {
  var row: Row;
  for (var q = 0u; q < QUADS; q++) {
    row.a[q] = at(i, q);
  }
  row.sides = at(i, SIDES);
  return row;
}

fn store_row(i: u32, row: Row) {
  for (var q = 0u; q < QUADS; q++) {
    put(i, q, row.a[q]);
  }
  put(i, SIDES, row.sides);
}

fn row_square(i: u32) -> f32 {
  var sum = 0f;
  for (var q = 0u; q < COLD_QUADS; q++) {
    let quad = at(i, q);
    sum += dot(quad, quad);
  }
  return sum;
}

// Copies a vector in from the record. The compiler then sees that its padding is zero, and drops the work on that.
fn load_vector(i: u32, offset: u32) {
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(i, q, select(vec4f(), load_quad(offset + q), is_slot(q)));
  }
}

fn store_vector(i: u32, offset: u32) {
  for (var q = 0u; q < COLD_QUADS; q++) {
    store_quad(offset + q, at(i, q));
  }
}

// To be called for each row after `linearize`.
fn measure_row(square: f32, side: vec2f) {
  longest_square = max(longest_square, square);
  sides_square += dot(side, side);
  in_range &= is_below(square + dot(side, side), LARGEST_SQUARE);
}

// Terms under 1e-12 leave the trailing parts of double-floats too little range, and over 1e30 they may overflow.
fn is_safe_weight(weight: f32) -> bool {
  return is_below(weight, 1e12) & !is_below(weight, 1e-30);
}

// The squared length under which a row is rounding.
fn negligible_square() -> f32 {
  return max(ROW_ROUNDING * ROW_ROUNDING * longest_square, TINY);
}

// The largest slot of the point, and at least 1.
fn largest_slot() -> f32 {
  var largest = vec4f(1);
  for (var q = 0u; q < COLD_QUADS; q++) {
    largest = max(largest, abs(at(POINT, q)));
  }
  return largest_part(largest);
}

// That, and the same in balanced units.
fn point_sizes() -> vec2f {
  var balanced = vec4f(1);
  for (var q = 0u; q < COLD_QUADS; q++) {
    balanced = max(balanced, abs(at(POINT, q)) / at(SCALES, q));
  }
  return vec2f(largest_slot(), largest_part(balanced));
}
