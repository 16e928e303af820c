// The product with an invocation for each tile, reading straight from storage. Follows matmul-common.wgsl.

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let origin = block_origin(id.x, vec2u(TILE_ROWS, TILE_COLUMNS));
  let matrix = min(origin.x, product.count - 1);
  var k = 0u;
  loop {
    var column: array<vec2f, TILE_ROWS>;
    var row: array<vec2f, TILE_COLUMNS>;
    for (var i = 0u; i < TILE_ROWS; i++) {
      column[i] = a_entry(matrix, origin.y + i, k);
    }
    for (var j = 0u; j < TILE_COLUMNS; j++) {
      row[j] = b_entry(matrix, k, origin.z + j);
    }
    accumulate(column, row);
    k++;
    if (k == product.inner) {
      break;
    }
  }
  store_tile(origin);
}
