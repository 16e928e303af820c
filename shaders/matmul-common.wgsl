// What both kernels for the complex product C = A·B share. An invocation keeps a tile of C, TILE_ROWS by
// TILE_COLUMNS, in registers. The host unrolls every `for` loop, so that the tile's indices are constants.

// Where the entries of a factor are. `outer` counts the rows of A or the columns of B.
struct Factor {
  matrix_stride: u32,
  outer_stride: u32,
  inner_stride: u32,
  // −1 conjugates.
  imaginary_sign: i32,
}

struct Product {
  a: Factor,
  b: Factor,
  count: u32,
  rows: u32,
  inner: u32,
  columns: u32,
}

@group(0) @binding(0) var<uniform> product: Product;
@group(0) @binding(1) var<storage, read> a: array<vec2f>;
@group(0) @binding(2) var<storage, read> b: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> c: array<vec2f>;

var<private> tile: array<array<vec2f, TILE_COLUMNS>, TILE_ROWS>;

fn place(factor: Factor, matrix: u32, outer: u32, k: u32) -> u32 {
  return matrix * factor.matrix_stride + outer * factor.outer_stride + k * factor.inner_stride;
}

// Past the edge of the matrix these repeat its last row or column, whose results are not stored.
fn a_entry(matrix: u32, row: u32, k: u32) -> vec2f {
  return a[place(product.a, matrix, min(row, product.rows - 1), k)] * vec2f(1, f32(product.a.imaginary_sign));
}

fn b_entry(matrix: u32, k: u32, column: u32) -> vec2f {
  return b[place(product.b, matrix, min(column, product.columns - 1), k)] * vec2f(1, f32(product.b.imaginary_sign));
}

fn accumulate(column: array<vec2f, TILE_ROWS>, row: array<vec2f, TILE_COLUMNS>) {
  for (var i = 0u; i < TILE_ROWS; i++) {
    for (var j = 0u; j < TILE_COLUMNS; j++) {
      tile[i][j] += column[i].x * row[j] + column[i].y * vec2f(-row[j].y, row[j].x);
    }
  }
}

// The matrix, first row and first column of the block with this number, when each C is cut into blocks of `size`.
fn block_origin(block: u32, size: vec2u) -> vec3u {
  let blocks = (vec2u(product.rows, product.columns) + size - 1) / size;
  return vec3u(block / (blocks.x * blocks.y), vec2u(block / blocks.y % blocks.x, block % blocks.y) * size);
}

// Row by row, each moving up to be stored, which takes less code than a store for every entry.
fn store_tile(origin: vec3u) {
  let end = min(origin.y + TILE_ROWS, select(0, product.rows, origin.x < product.count));
  var row = origin.y;
  while (row < end) {
    for (var j = 0u; j < TILE_COLUMNS; j++) {
      if (origin.z + j < product.columns) {
        c[(origin.x * product.rows + row) * product.columns + origin.z + j] = tile[0][j];
      }
    }
    for (var i = 1u; i < TILE_ROWS; i++) {
      tile[i - 1] = tile[i];
    }
    row++;
  }
}
