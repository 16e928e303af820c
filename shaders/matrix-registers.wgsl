// The matrix of a small instance. Every loop over its rows is unrolled, so that it lives in registers.

var<private> matrix: array<Row, ROWS>;

fn load_row(i: u32) -> Row {
  return matrix[i];
}

fn store_row(i: u32, row: Row) {
  matrix[i] = row;
}

fn load_entry(i: u32, k: u32) -> vec2f {
  return number_in(matrix[i].a[quad_of_number(k)], k);
}
