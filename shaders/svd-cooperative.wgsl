// The SVD of larger matrices: a workgroup for each. Follows svd-common.wgsl.
// The host dispatches `factor` once and `sweep` MAX_SWEEPS times, then the kernels of svd-vectors.wgsl, so no dispatch
// runs long.
//
// Jacobi runs not on X but on the K × K matrix Y = Rᴴ, where X = QR with column pivoting. That takes fewer sweeps,
// above all where the singular values are graded (Drmač and Veselić's preconditioning). Since YYᴴ = XᴴX, the columns
// of Y turn into the right vectors of X, and Q is never needed.
//
// In a sweep, each of TEAMS teams of LANES invocations rotates one pair of columns at a time.
// Y is kept column by column after the results in `right`, and during a sweep in workgroup memory if it is LOCAL.

fn y_at(matrix: i32) -> i32 {
  return i32(count) * (K * K) + matrix * (K * K + 2 * K);
}

// Two sets of K notes follow Y.
fn notes_at(matrix: i32, which: i32) -> i32 {
  return y_at(matrix) + (K + which) * K;
}

// Gives every entry point the same automatic layout.
fn mention_bindings() {
  _ = &matrices;
  _ = &left;
  _ = &summaries;
}

var<workgroup> largest_so_far: atomic<u32>;

// The longest column and its squared length. A column that has been a pivot has a negative one.
fn pivot_in(notes: i32) -> vec2f {
  var best = vec2f(0, -1);
  for (var j = 0; j < K; j++) {
    let square = right[notes + j].y;
    best = select(best, vec2f(f32(j), square), square > best.y);
  }
  return best;
}

// Modified Gram-Schmidt, whose R is as accurate as Householder's, with an invocation for each column. X lies in `left`.
// A step reads one set of notes and writes the other, so it needs a single barrier.
@compute @workgroup_size(K)
fn factor(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let matrix = i32(group.x);
  let j = i32(index);
  let x = matrix * (M * K);
  var largest = 0u;
  for (var i = 0; i < M; i++) {
    largest = max(largest, magnitude(entry_bits(matrix, i, j)));
  }
  atomicMax(&largest_so_far, largest);
  workgroupBarrier();
  largest = atomicLoad(&largest_so_far);
  var square = 0.0;
  for (var i = 0; i < M; i++) {
    let entry = scaled(entry_bits(matrix, i, j), largest);
    left[x + i * K + j] = entry;
    square += dot(entry, entry);
  }

  for (var step = 0; step < K; step++) {
    right[notes_at(matrix, step % 2) + j] = vec2f(f32(j), square);
    storageBarrier();
    let pivot = pivot_in(notes_at(matrix, step % 2));
    let p = i32(pivot.x);
    let rows = select(0, M, square >= 0 && j != p && pivot.y > NEGLIGIBLE);
    var inner = vec2f();
    for (var i = 0; i < rows; i++) {
      inner += conjugate_times(left[x + i * K + p], left[x + i * K + j]);
    }
    let divisor = max(pivot.y, NEGLIGIBLE);
    right[y_at(matrix) + step * K + j] = select(vec2f(inner.x, -inner.y), vec2f(pivot.y, 0), j == p) / sqrt(divisor);
    let share = inner / divisor;
    square = select(0.0, -1.0, square < 0 || j == p);
    for (var i = 0; i < rows; i++) {
      let entry = left[x + i * K + j] - times(share, left[x + i * K + p]);
      left[x + i * K + j] = entry;
      square += dot(entry, entry);
    }
  }
  if (index == 0) {
    summaries[matrix].converged = 0;
    summaries[matrix].found = 0;
    summaries[matrix].largest = largest;
  }
}

var<workgroup> local_y: array<vec2f, select(1, K * K, LOCAL)>;
// Each invocation's part of |p|², |q|² and pᴴq. Unless a workgroup barrier ends each round, rounds use two sets by turns.
const SETS = select(2, 1, LOCAL);
var<workgroup> parts: array<vec4f, SETS * TEAMS * LANES>;
// Floats that are not negative are ordered as their bits are.
var<workgroup> change_bits: array<atomic<u32>, 2>;
var<workgroup> was_converged: u32;

fn get_y(base: i32, at: i32) -> vec2f {
  if (LOCAL) {
    return local_y[at];
  }
  return right[base + at];
}

fn set_y(base: i32, at: i32, value: vec2f) {
  if (LOCAL) {
    local_y[at] = value;
  } else {
    right[base + at] = value;
  }
}

// A round-robin tournament: the last column stays put and the others move round it. If K is odd, it is a bye.
fn pair_for(round: i32, team: i32) -> vec2i {
  const MOVING = 2 * TEAMS - 1;
  return vec2i((round + team) % MOVING, select((round + MOVING - team) % MOVING, MOVING, team == 0));
}

fn rotate_pair(base: i32, round: i32, team: i32, lane: i32) -> vec2f {
  let pair = pair_for(round, team);
  let rows = select(0, K, pair.y < K);
  var sums = vec4f();
  for (var i = lane; i < rows; i += LANES) {
    let p = get_y(base, pair.x * K + i);
    let q = get_y(base, pair.y * K + i);
    sums += vec4f(dot(p, p), dot(q, q), conjugate_times(p, q));
  }
  if (LANES > 1) {
    let first = (round % SETS * TEAMS + team) * LANES;
    parts[first + lane] = sums;
    workgroupBarrier();
    sums = vec4f();
    for (var other = 0; other < LANES; other++) {
      sums += parts[first + other];
    }
  }
  let rotation = turn_for(sums.x, sums.y, sums.zw);
  for (var i = lane; i < select(0, rows, rotation.change.x > 0); i += LANES) {
    let p = get_y(base, pair.x * K + i);
    let q = get_y(base, pair.y * K + i);
    set_y(base, pair.x * K + i, rotation.c * p + conjugate_times(rotation.s, q));
    set_y(base, pair.y * K + i, rotation.c * q - times(rotation.s, p));
  }
  return rotation.change;
}

@compute @workgroup_size(TEAMS * LANES)
fn sweep(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  mention_bindings();
  let matrix = i32(group.x);
  let base = y_at(matrix);
  if (index == 0) {
    was_converged = summaries[matrix].converged;
  }
  if (workgroupUniformLoad(&was_converged) == 1) {
    return;
  }
  const COPIED = select(0, K * K, LOCAL);
  for (var at = i32(index); at < COPIED; at += TEAMS * LANES) {
    local_y[at] = right[base + at];
  }
  workgroupBarrier();

  let team = i32(index) / LANES;
  var change = vec2f();
  for (var round = 0; round < 2 * TEAMS - 1; round++) {
    change = max(change, rotate_pair(base, round, team, i32(index) % LANES));
    if (LOCAL) {
      workgroupBarrier();
    } else {
      storageBarrier();
    }
  }

  for (var at = i32(index); at < COPIED; at += TEAMS * LANES) {
    right[base + at] = local_y[at];
  }
  atomicMax(&change_bits[0], bitcast<u32>(change.x));
  atomicMax(&change_bits[1], bitcast<u32>(change.y));
  workgroupBarrier();
  if (index == 0) {
    let overall = bitcast<vec2f>(vec2u(atomicLoad(&change_bits[0]), atomicLoad(&change_bits[1])));
    summaries[matrix].converged = u32(settled(overall));
  }
}
