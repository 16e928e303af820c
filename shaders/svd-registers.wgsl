// The SVD of small matrices: an invocation for each, with no barriers. Follows svd-common.wgsl.
// The host unrolls every `for` loop, so that all indices are constants and the matrix can live in registers.
// The other loops stay, since the time to compile grows faster than the code. They pick or shift columns.

alias Column = array<vec2f, M>;
alias Matrix = array<Column, K>;

var<private> x: Matrix;

fn length_squared(column: Column) -> f32 {
  var sum = 0.0;
  for (var i = 0u; i < M; i++) {
    sum += dot(column[i], column[i]);
  }
  return sum;
}

// pᴴq
fn inner(p: Column, q: Column) -> vec2f {
  var sum = vec2f();
  for (var i = 0u; i < M; i++) {
    sum += conjugate_times(p[i], q[i]);
  }
  return sum;
}

// Adds a last column and drops the first.
fn shift_in(matrix: ptr<function, Matrix>, column: Column) {
  for (var j = 1u; j < K; j++) {
    (*matrix)[j - 1] = (*matrix)[j];
  }
  (*matrix)[K - 1] = column;
}

// Rotates neighbouring columns and swaps them, first the even pairs and then the odd ones.
// Every column meets every other within (K + 1) / 2 calls. Returns the largest `change`.
fn rotate_neighbours() -> vec2f {
  var change = vec2f();
  for (var pair = 1u; pair < K; pair++) {
    // 0, 2, 4, …, then 1, 3, 5, …
    const j = 2 * (pair - 1) - (pair - 1) / (K / 2) * (K / 2 * 2 - 1);
    let p = x[j];
    let q = x[j + 1];
    let rotation = turn_for(length_squared(p), length_squared(q), inner(p, q));
    change = max(change, rotation.change);
    for (var i = 0u; i < M; i++) {
      x[j][i] = rotation.c * q[i] - times(rotation.s, p[i]);
      x[j + 1][i] = rotation.c * p[i] + conjugate_times(rotation.s, q[i]);
    }
  }
  return change;
}

fn orthogonalize() -> bool {
  const TURNS = (K + 1) / 2;
  var change = vec2f();
  var converged = false;
  var turn = 0;
  loop {
    change = max(change, rotate_neighbours());
    turn++;
    let swept = turn % TURNS == 0;
    converged = swept && settled(change);
    change = select(change, vec2f(), swept);
    if (converged || turn >= TURNS * MAX_SWEEPS) {
      break;
    }
  }
  return converged;
}

// The unit vector nearest to `wanted` among those orthogonal to the basis, which is zero but for its last `found`
// columns. Only the first `rows` entries are in use.
fn next_vector(basis: Matrix, found: i32, wanted: Column, rows: i32) -> Column {
  var column = wanted;
  var before = length_squared(column);
  var spare = found;
  var turn = 0;
  loop {
    let start = column;
    for (var j = 1u; j < K; j++) {
      let share = inner(basis[j], start);
      for (var i = 0u; i < M; i++) {
        column[i] -= times(share, basis[j][i]);
      }
    }
    let after = length_squared(column);
    let vanished = has_vanished(before, after);
    let factor = inverseSqrt(select(after, 1, vanished));
    for (var i = 0u; i < M; i++) {
      column[i] = select(column[i] * factor, vec2f(f32(spare == i32(i)), 0), vanished);
    }
    turn++;
    if (is_clean(before, after) || turn >= MAX_PROJECTIONS) {
      break;
    }
    spare = select(spare, select(spare + 1, 0, spare + 1 == rows), vanished);
    before = 1;
  }
  return column;
}

// Returns the largest `magnitude`.
fn load(matrix: i32) -> u32 {
  var largest = 0u;
  var bits: array<array<vec2u, M>, K>;
  var next = 0;
  while (next < K) {
    for (var j = 1u; j < K; j++) {
      bits[j - 1] = bits[j];
    }
    for (var i = 0u; i < M; i++) {
      bits[K - 1][i] = entry_bits(matrix, i32(i), next);
      largest = max(largest, magnitude(bits[K - 1][i]));
    }
    next++;
  }
  for (var j = 0u; j < K; j++) {
    for (var i = 0u; i < M; i++) {
      x[j][i] = scaled(bits[j][i], largest);
    }
  }
  return largest;
}

// The longest column not yet taken, which gets a negative length.
fn take_longest(lengths: ptr<function, array<f32, K>>) -> Column {
  var best = 0u;
  var longest = -1.0;
  for (var j = 0u; j < K; j++) {
    best = select(best, j, (*lengths)[j] > longest);
    longest = max(longest, (*lengths)[j]);
  }
  var column: Column;
  for (var j = 0u; j < K; j++) {
    (*lengths)[j] = select((*lengths)[j], -1, best == j);
    for (var i = 0u; i < M; i++) {
      column[i] = select(column[i], x[j][i], best == j);
    }
  }
  return column;
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  // Spare invocations repeat the last matrix into spare room, which keeps control flow out of the shader.
  let slot = i32(id.x);
  let largest = load(i32(min(id.x, count - 1)));
  let original = x;
  let converged = orthogonalize();

  var lengths: array<f32, K>;
  for (var j = 0u; j < K; j++) {
    lengths[j] = length_squared(x[j]);
  }
  var lefts: Matrix;
  var rights: Matrix;
  var found = 0;
  loop {
    let column = take_longest(&lengths);
    summaries[slot].sigma[found] = sigma_bits(length_squared(column), largest);

    let u = next_vector(lefts, found, column, M);
    shift_in(&lefts, u);
    for (var i = 0u; i < M; i++) {
      left[(slot * M + i32(i)) * K + found] = u[i];
    }

    var image: Column;
    for (var j = 0u; j < K; j++) {
      image[j] = inner(original[j], u);
    }
    let v = next_vector(rights, found, image, K);
    shift_in(&rights, v);
    for (var i = 0u; i < K; i++) {
      right[(slot * K + i32(i)) * K + found] = v[i];
    }
    found++;
    if (found == K) {
      break;
    }
  }
  summaries[slot].converged = u32(converged && largest < INFINITY_BITS);
  summaries[slot].found = found;
}
