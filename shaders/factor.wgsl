// Least squares by row operations alone. Once the rows of [A | g] are orthogonal in A, the shortest solution is a sum
// over them, so no U, V or Q is ever stored. The host defines ROWS, SIDE = min(rows, columns), and TALL_COLUMNS,
// which is the number of columns if there are more rows, and otherwise 0.

// A row shorter than this, relative to the longest, is rounding.
const ROW_ROUNDING = 0x1p-21f;
// Jacobi needs about 10 sweeps at the largest size. The bound also keeps an invocation under llvmpipe's loop cap.
const MAX_SWEEPS = 16u;

// Givens QR of a tall matrix. Below row SIDE only the right-hand sides remain, as the least-squares residual.
fn triangularize() {
  for (var k = 0u; k < TALL_COLUMNS; k++) {
    var top = load_row(k);
    let pivot = load_entry(k, k);
    let direction = vec4f(phase(pivot), 0, 0);
    var square = dot(pivot, pivot);
    for (var i = k + 1u; i < ROWS; i++) {
      let row = load_row(i);
      let entry = load_entry(i, k);
      let total = square + dot(entry, entry);
      let inverse = inverseSqrt(max(total, TINY));
      let c = select(1, sqrt(square) * inverse, total > TINY);
      let s = times(conjugate(entry), direction).xy * select(0, inverse, total > TINY);
      store_row(i, combine_rows(c, row, -conjugate(s), top));
      top = combine_rows(c, top, s, row);
      square = total;
    }
    store_row(k, top);
  }
}

// Modified Gram-Schmidt on the rows: an LQ factorization, which is all that a step of full rank needs.
// Rows whose squared length is under `negligible` take no part.
fn orthogonalize(negligible: f32) {
  for (var k = 0u; k < SIDE; k++) {
    let top = load_row(k);
    let square = squared_norm(top.a);
    let factor = select(0, -1 / max(square, TINY), square > negligible);
    for (var i = k + 1u; i < SIDE; i++) {
      let row = load_row(i);
      store_row(i, combine_rows(1, row, factor * inner(row.a, top.a), top));
    }
  }
}

// The rotation (c, s) that makes rows p and q orthogonal, with c·p + s·q the longer, and that row's squared length.
struct Rotation {
  c: f32,
  s: vec2f,
  square: f32,
  was_orthogonal: bool,
}

fn jacobi_rotation(pp: f32, qq: f32, pq: vec2f, tolerance: f32, negligible: f32) -> Rotation {
  // Scaling to a trace of 1 keeps the fourth powers below in range.
  let unit = 1 / max(pp + qq, TINY);
  let gap = 0.5 * (pp - qq) * unit;
  let coupling = pq * unit;
  let coupling_square = dot(coupling, coupling);
  let radius = sqrt(gap * gap + coupling_square);
  let major = max(abs(gap) + radius, 1e-15);
  let inverse = inverseSqrt(major * major + coupling_square);
  let c = select(major, sqrt(coupling_square), gap < 0) * inverse;
  let s = select(coupling, major * phase(coupling), gap < 0) * inverse;
  let allowed = tolerance * tolerance * (max(pp, negligible) * unit) * (max(qq, negligible) * unit);
  return Rotation(c, s, (0.5 + radius) * (pp + qq), coupling_square <= allowed);
}

// One-sided Jacobi: row i becomes σᵢvᵢᴴ, longest first. The last sweep is the one that meets no cosine above
// `tolerance`, so it leaves cosines near the square of that. Returns whether it converged.
fn diagonalize(tolerance: f32, negligible: f32) -> bool {
  var converged = true;
  var sweeps = 0u;
  loop {
    converged = true;
    for (var k = 0u; k < SIDE; k++) {
      var top = load_row(k);
      var square = squared_norm(top.a);
      for (var i = k + 1u; i < SIDE; i++) {
        let row = load_row(i);
        let turn = jacobi_rotation(square, squared_norm(row.a), inner(top.a, row.a), tolerance, negligible);
        store_row(i, combine_rows(turn.c, row, -conjugate(turn.s), top));
        top = combine_rows(turn.c, top, turn.s, row);
        square = turn.square;
        converged &= turn.was_orthogonal;
      }
      store_row(k, top);
    }
    sweeps++;
    // llvmpipe runs the rest of a loop's body even after every lane has left, so costly loops test at the end.
    continuing { break if converged | (sweeps == MAX_SWEEPS); }
  }
  return converged;
}

struct Solution {
  x: Vector,
  // The squared 2-norms of the parts of the right-hand side that x removes and leaves.
  removed: f32,
  left: f32,
  // The shortest of the first `rank` rows. If it is negligible, it was left out.
  shortest_square: f32,
}

// The shortest solution of the first `rank` orthogonal rows, for the first or the second right-hand side.
// Projecting onto each row in turn, last first, makes up for the orthogonality that rounding has cost.
fn solve(rank: u32, negligible: f32, second_side: bool) -> Solution {
  var found: Solution;
  found.shortest_square = HUGE;
  for (var back = 0u; back < SIDE; back++) {
    let row = load_row(SIDE - 1u - back);
    let side = select(row.sides.xy, row.sides.zw, second_side);
    let square = squared_norm(row.a);
    let wanted = SIDE - 1u - back < rank;
    let used = wanted & (square > negligible);
    let miss = conjugate(side - inner(row.a, found.x));
    found.x = combine(1, found.x, miss * select(0, 1 / max(square, TINY), used), row.a);
    found.removed += select(0, dot(side, side), used);
    found.left += select(dot(side, side), 0, used);
    found.shortest_square = min(found.shortest_square, select(HUGE, square, wanted));
  }
  for (var i = SIDE; i < ROWS; i++) {
    let sides = load_row(i).sides;
    let side = select(sides.xy, sides.zw, second_side);
    found.left += dot(side, side);
  }
  for (var q = 0u; q < QUADS; q++) {
    found.x[q] = conjugate_quad(found.x[q]);
  }
  return found;
}
