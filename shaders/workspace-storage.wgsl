// The workspace of a large instance, in a storage buffer, so that its size is not bound by private memory.

@group(0) @binding(4) var<storage, read_write> work: array<vec4f>;

fn cell_address(cell: u32) -> u32 {
  return interleaved(cell, WORK_ROWS * ROW_LENGTH);
}

fn at(i: u32, q: u32) -> vec4f {
  return work[cell_address(i * ROW_LENGTH + q)];
}

fn put(i: u32, q: u32, quad: vec4f) {
  work[cell_address(i * ROW_LENGTH + q)] = quad;
}

// Rows in storage are reached by their number, so they never take turns.
fn cycle_rows(by: u32, length: u32) {}
