// Least squares by row operations alone. Once the rows of [A | g] are orthogonal in A, the shortest solution is a sum
// over them, so no U, V or Q is ever stored.
//
// The host defines ROWS, SIDE = min(rows, columns), and how QR and LQ visit their pivots: TURNS times PIVOTS of them.
// Either TURNS is 1; or PIVOTS is, and the rows move up one place a turn. That does twice the arithmetic, but its
// unrolled code grows with the square of the size and not the cube. QR_PIVOTS is 0 unless the matrix is tall, and
// PAIRS is SIDE − 1.

// Sets up the balanced system at POINT, and the diagonal of D in SCALES, padded with ones.
fn linearize() {
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(SCALES, q, vec4f(1));
  }
  for (var i = 0u; i < ROWS; i++) {
    for (var q = 0u; q < COLD_QUADS + 1u; q++) {
      put(i, q, vec4f());
    }
  }
  run_linearize();
  longest_square = 0;
  sides_square = 0;
  in_range = true;
}

// Jacobi needs about 10 sweeps at the largest size. The bound also keeps an invocation under llvmpipe's loop cap.
const MAX_SWEEPS = 16u;

// Givens QR of a tall matrix. Below row SIDE only the right-hand sides remain, as the least-squares residual.
fn triangularize() {
  for (var turn = 0u; turn < TURNS; turn++) {
    for (var k = 0u; k < QR_PIVOTS; k++) {
      var top = load_row(k);
      let pivot = number_in(top.a, turn + k);
      let direction = vec4f(phase(pivot), 0, 0);
      var square = dot(pivot, pivot);
      for (var i = k + 1u; i < ROWS; i++) {
        let row = load_row(i);
        let entry = select(vec2f(), number_in(row.a, turn + k), turn + i < ROWS);
        let total = square + dot(entry, entry);
        let inverse = inverseSqrt(max(total, TINY));
        let c = select(1, sqrt(square) * inverse, total > TINY);
        let s = times(conjugate(entry), direction).xy * select(0, inverse, total > TINY);
        store_row(i, combine_rows(c, row, -conjugate(s), top));
        top = combine_rows(c, top, s, row);
        square = total;
      }
      store_row(k, top);
      if TURNS > 1u { cycle_rows(1u, ROWS); }
    }
  }
  if (TURNS > 1u) & (ROWS > SIDE) { cycle_rows(ROWS - SIDE, ROWS); }
}

// Modified Gram-Schmidt on the rows: an LQ factorization, which is all that a step of full rank needs.
// Rows whose squared length is under `negligible` take no part.
// In `probing`, each row's second right-hand side gains a unit in the direction that it has by then. From zero, that
// makes its solution about 1/σₙ long, as in the condition estimate of Cline, Moler, Stewart and Wilkinson.
fn orthogonalize(negligible: f32, probing: bool) {
  for (var turn = 0u; turn < TURNS; turn++) {
    for (var k = 0u; k < PIVOTS; k++) {
      let sides = at(k, SIDES);
      put(k, SIDES, select(sides, sides + vec4f(0, 0, phase(sides.zw)), probing));
      let top = load_row(k);
      let square = squared_norm(top.a);
      let factor = select(0, -1 / max(square, TINY), square > negligible);
      for (var i = k + 1u; i < SIDE; i++) {
        let row = load_row(i);
        store_row(i, combine_rows(1, row, select(0, factor, turn + i < SIDE) * inner(row.a, top.a), top));
      }
    }
    if TURNS > 1u { cycle_rows(1u, SIDE); }
  }
}

struct Turn {
  rotation: Rotation,
  was_orthogonal: bool,
}

fn turn_for(pp: f32, qq: f32, pq: vec2f, tolerance: f32, negligible: f32) -> Turn {
  // Scaling to a trace of 1 keeps the fourth powers in range.
  let unit = 1 / max(pp + qq, TINY);
  let coupling = pq * unit;
  let allowed = tolerance * tolerance * (max(pp, negligible) * unit) * (max(qq, negligible) * unit);
  return Turn(jacobi_rotation(0.5 * (pp - qq) * unit, coupling), dot(coupling, coupling) <= allowed);
}

// One-sided Jacobi: each row becomes some σᵢvᵢᴴ. Neighbours are rotated and then change places, even pairs and
// odd pairs by turns, so all pairs meet in a sweep of SIDE such steps. The last sweep is the one that meets no cosine
// above `tolerance`, and it leaves cosines near the square of that. Returns whether it converged.
fn diagonalize(tolerance: f32, negligible: f32) -> bool {
  var quiet_steps = 0u;
  var steps = 0u;
  loop {
    // Whether the even step and the odd step found their rows orthogonal.
    var quiet = vec2(true);
    for (var pair = 0u; pair < PAIRS; pair++) {
      let odd = pair >= SIDE / 2u;
      let i = select(2u * pair, 2u * (pair % max(SIDE / 2u, 1u)) + 1u, odd);
      let p = load_row(i);
      let q = load_row(i + 1u);
      let turn = turn_for(squared_norm(p.a), squared_norm(q.a), inner(p.a, q.a), tolerance, negligible);
      store_row(i, combine_rows(turn.rotation.c, q, -conjugate(turn.rotation.s), p));
      store_row(i + 1u, combine_rows(turn.rotation.c, p, turn.rotation.s, q));
      quiet &= vec2(odd, !odd) | vec2(turn.was_orthogonal);
    }
    quiet_steps = select(0u, select(1u, quiet_steps + 2u, quiet.x), quiet.y);
    steps += 2u;
    // llvmpipe runs the rest of a loop's body even after every lane has left, so costly loops test at the end.
    continuing { break if (quiet_steps >= SIDE) | (steps >= MAX_SWEEPS * SIDE); }
  }
  return quiet_steps >= SIDE;
}

// Notes each orthogonal row's squared length in x, and in y how many rows are longer; of equal rows the first counts as
// longer. A step of rank r keeps the rows with y < r. Unless they are to be `ranked`, y is 0.
fn measure_rows(ranked: bool) {
  for (var i = 0u; i < SIDE; i++) {
    put(i, NOTES, vec4f(row_square(i), 0, at(i, NOTES).zw));
  }
  if !ranked { return; }
  for (var i = 0u; i < SIDE; i++) {
    var notes = at(i, NOTES);
    for (var j = 0u; j < SIDE; j++) {
      let other = at(j, NOTES).x;
      notes.y += f32((other > notes.x) | ((j < i) & (other == notes.x)));
    }
    put(i, NOTES, notes);
  }
}

// Puts into row `x` the shortest solution of the kept rows, for the first or the second right-hand side.
// Projecting onto each row in turn, last first, makes up for the orthogonality that rounding has cost.
fn solve(x: u32, rank: u32, negligible: f32, second_side: bool) -> Solution {
  var found = Solution(0, 0, 0, HUGE);
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(x, q, vec4f());
  }
  for (var back = 0u; back < SIDE; back++) {
    let sides = at(SIDE - 1u - back, SIDES);
    let notes = at(SIDE - 1u - back, NOTES);
    let side = select(sides.xy, sides.zw, second_side);
    let kept = notes.y < f32(rank);
    let used = kept & (notes.x > negligible);
    var miss = side;
    for (var q = 0u; q < COLD_QUADS; q++) {
      let quad = at(SIDE - 1u - back, q);
      let known = conjugate_quad(at(x, q));
      miss -= quad_inner(quad, known);
    }
    let factor = miss * select(0, 1 / max(notes.x, TINY), used);
    for (var q = 0u; q < COLD_QUADS; q++) {
      let direction = conjugate_quad(at(SIDE - 1u - back, q));
      put(x, q, at(x, q) + times(factor, direction));
    }
    found.removed += select(0, dot(side, side), used);
    found.left += select(dot(side, side), 0, used);
    found.shortest_square = min(found.shortest_square, select(HUGE, notes.x, kept));
  }
  for (var i = SIDE; i < ROWS; i++) {
    let sides = at(i, SIDES);
    let side = select(sides.xy, sides.zw, second_side);
    found.left += dot(side, side);
  }
  found.length = sqrt(row_square(x));
  return found;
}
