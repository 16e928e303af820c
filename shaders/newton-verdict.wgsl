// What the two kernels that run the verdict share.

// The rounding of double-float arithmetic.
const PRECISION = 0x1p-47f;
// A score within this factor of 1 is too close to call.
const CLOSE_CALL = 1.05f;

// Notes what the verdict reads of each row: its length in z, and |gᵢ| in w. Returns the least weight.
fn note_rows() -> f32 {
  var least_weight = HUGE;
  for (var i = 0u; i < ROWS; i++) {
    let square = row_square(i);
    measure_row(square, vec2f());
    put(i, NOTES, vec4f(0, 0, sqrt(square), load_slot(RESIDUALS, i)));
    least_weight = min(least_weight, at(i, SIDES).z);
  }
  return least_weight;
}

// ACCEPTED inside the box, OUTSIDE_BOX outside it, and HANDED_OVER where the leading parts do not tell.
fn fate_by_box() -> u32 {
  var inside = true;
  var outside = false;
  for (var q = 0u; q < COLD_QUADS; q++) {
    let x = at(POINT, q);
    let margin = 0x1p-22f * abs(x) + TINY;
    inside &= all((x - margin > job.lower[q]) & (x + margin < job.upper[q]));
    outside |= any((x + margin < job.lower[q]) | (x - margin > job.upper[q]));
  }
  return select(select(HANDED_OVER, ACCEPTED, inside), OUTSIDE_BOX, outside);
}
