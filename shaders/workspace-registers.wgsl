// The workspace of a small or medium instance. After unrolling, every index into it is a constant, so that it lives
// in registers.

var<private> work: array<array<vec4f, ROW_LENGTH>, WORK_ROWS>;

fn at(i: u32, q: u32) -> vec4f {
  return work[i][q];
}

fn put(i: u32, q: u32, quad: vec4f) {
  work[i][q] = quad;
}

// Moves the first `by` of the first `length` rows to their end, which costs only a renaming of registers.
fn cycle_rows(by: u32, length: u32) {
  let before = work;
  for (var i = 0u; i < ROWS; i++) {
    work[i] = before[select(i, (i + by) % length, i < length)];
  }
}
