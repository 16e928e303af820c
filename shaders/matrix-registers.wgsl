// The matrix of a small or medium instance. Every index into it is a constant after unrolling, so that
// it lives in registers.

var<private> matrix: array<Row, ROWS>;

fn load_row(i: u32) -> Row {
  return matrix[i];
}

fn store_row(i: u32, row: Row) {
  matrix[i] = row;
}

// Moves the first rows of the first `length` to their end, which costs only a renaming of registers.
fn cycle_rows(by: u32, length: u32) {
  let before = matrix;
  for (var i = 0u; i < ROWS; i++) {
    matrix[i] = before[select(i, (i + by) % length, i < length)];
  }
}
