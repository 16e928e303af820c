// The product with a workgroup for each block of SIDE × SIDE tiles. Its invocations fetch slabs of A and B together,
// so each entry is read from storage once for the block. Follows matmul-common.wgsl.

var<workgroup> a_slab: array<array<vec2f, SIDE * TILE_ROWS>, SIDE>;
var<workgroup> b_slab: array<array<vec2f, SIDE * TILE_COLUMNS>, SIDE>;

@compute @workgroup_size(SIDE, SIDE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) seat: vec3u) {
  let block = block_origin(group.x, SIDE * vec2u(TILE_ROWS, TILE_COLUMNS));
  let offset = seat.yx * vec2u(TILE_ROWS, TILE_COLUMNS);
  var first = 0u;
  while (first < product.inner) {
    let fetched = min(first + seat.xy, vec2u(product.inner - 1));
    for (var i = 0u; i < TILE_ROWS; i++) {
      a_slab[seat.x][offset.x + i] = a_entry(block.x, block.y + offset.x + i, fetched.x);
    }
    for (var j = 0u; j < TILE_COLUMNS; j++) {
      b_slab[seat.y][offset.y + j] = b_entry(block.x, fetched.y, block.z + offset.y + j);
    }
    workgroupBarrier();

    var k = 0u;
    while (k < min(SIDE, product.inner - first)) {
      var column: array<vec2f, TILE_ROWS>;
      var row: array<vec2f, TILE_COLUMNS>;
      for (var i = 0u; i < TILE_ROWS; i++) {
        column[i] = a_slab[k][offset.x + i];
      }
      for (var j = 0u; j < TILE_COLUMNS; j++) {
        row[j] = b_slab[k][offset.y + j];
      }
      accumulate(column, row);
      k++;
    }
    workgroupBarrier();
    first += SIDE;
  }
  store_tile(block + vec3u(0, offset));
}
