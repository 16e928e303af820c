// The matrix of a large instance, in a storage buffer, so that its size is not bound by private memory.

@group(0) @binding(4) var<storage, read_write> matrices: array<vec4f>;

// Neighbouring invocations interleave their quads, so that together they read whole cache lines of 128 bytes.
const INTERLEAVED = 8u;

fn quad_address(i: u32, q: u32) -> u32 {
  return INTERLEAVED * (((lane / INTERLEAVED) * ROWS + i) * (QUADS + 1u) + q) + lane % INTERLEAVED;
}

fn load_row(i: u32) -> Row {
  var row: Row;
  for (var q = 0u; q < QUADS; q++) {
    row.a[q] = matrices[quad_address(i, q)];
  }
  row.sides = matrices[quad_address(i, QUADS)];
  return row;
}

fn store_row(i: u32, row: Row) {
  for (var q = 0u; q < QUADS; q++) {
    matrices[quad_address(i, q)] = row.a[q];
  }
  matrices[quad_address(i, QUADS)] = row.sides;
}

// Rows in storage are reached by their number, so they need not take turns in the first place.
fn cycle_rows(by: u32, length: u32) {}
