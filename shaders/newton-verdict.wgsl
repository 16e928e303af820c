// What the two kernels that run the verdict share.

// The rounding of double-float arithmetic.
const PRECISION = 0x1p-47f;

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
