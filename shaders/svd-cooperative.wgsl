// The SVD of larger matrices: a workgroup for each. Follows svd-common.wgsl.
// The host dispatches `load` once, `sweep` MAX_SWEEPS times and `extend` K times, so no dispatch runs long.
//
// In a sweep, each of TEAMS teams of LANES invocations rotates one pair of columns at a time.
// X is kept column by column in the second half of `left`, and during a sweep in workgroup memory if it is LOCAL.

fn x_at(matrix: i32) -> i32 {
  return (i32(count) + matrix) * (M * K);
}

// Gives every entry point the same automatic layout.
fn mention_bindings() {
  _ = &matrices;
  _ = &right;
}

var<workgroup> largest_so_far: atomic<u32>;

@compute @workgroup_size(THREADS)
fn load(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  mention_bindings();
  let matrix = i32(group.x);
  var largest = 0u;
  for (var at = i32(index); at < M * K; at += THREADS) {
    largest = max(largest, magnitude(matrices[matrix * (M * K) + at]));
  }
  atomicMax(&largest_so_far, largest);
  workgroupBarrier();
  largest = atomicLoad(&largest_so_far);
  for (var at = i32(index); at < M * K; at += THREADS) {
    left[x_at(matrix) + at] = scaled(entry_bits(matrix, at % M, at / M), largest);
  }
  if (index == 0) {
    summaries[matrix].converged = 0;
    summaries[matrix].found = 0;
    summaries[matrix].largest = largest;
  }
}

var<workgroup> local_x: array<vec2f, select(1, M * K, LOCAL)>;
// Each invocation's part of |p|², |q|² and pᴴq.
var<workgroup> parts: array<vec4f, TEAMS * LANES>;
// Floats that are not negative are ordered as their bits are.
var<workgroup> change_bits: array<atomic<u32>, 2>;
var<workgroup> was_converged: u32;

fn get_x(base: i32, at: i32) -> vec2f {
  if (LOCAL) {
    return local_x[at];
  }
  return left[base + at];
}

fn set_x(base: i32, at: i32, value: vec2f) {
  if (LOCAL) {
    local_x[at] = value;
  } else {
    left[base + at] = value;
  }
}

// A round-robin tournament: the last column stays put and the others move round it. If K is odd, it is a bye.
fn pair_for(round: i32, team: i32) -> vec2i {
  const MOVING = 2 * TEAMS - 1;
  return vec2i((round + team) % MOVING, select((round + MOVING - team) % MOVING, MOVING, team == 0));
}

fn rotate_pair(base: i32, pair: vec2i, team: i32, lane: i32) -> vec2f {
  let rows = select(0, M, pair.y < K);
  var sums = vec4f();
  for (var i = lane; i < rows; i += LANES) {
    let p = get_x(base, pair.x * M + i);
    let q = get_x(base, pair.y * M + i);
    sums += vec4f(dot(p, p), dot(q, q), conjugate_times(p, q));
  }
  if (LANES > 1) {
    parts[team * LANES + lane] = sums;
    workgroupBarrier();
    sums = vec4f();
    for (var other = 0; other < LANES; other++) {
      sums += parts[team * LANES + other];
    }
  }
  let rotation = turn_for(sums.x, sums.y, sums.zw);
  for (var i = lane; i < select(0, rows, rotation.change.x > 0); i += LANES) {
    let p = get_x(base, pair.x * M + i);
    let q = get_x(base, pair.y * M + i);
    set_x(base, pair.x * M + i, rotation.c * p + conjugate_times(rotation.s, q));
    set_x(base, pair.y * M + i, rotation.c * q - times(rotation.s, p));
  }
  return rotation.change;
}

@compute @workgroup_size(TEAMS * LANES)
fn sweep(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  mention_bindings();
  let matrix = i32(group.x);
  let base = x_at(matrix);
  if (index == 0) {
    was_converged = summaries[matrix].converged;
  }
  if (workgroupUniformLoad(&was_converged) == 1) {
    return;
  }
  const COPIED = select(0, M * K, LOCAL);
  for (var at = i32(index); at < COPIED; at += TEAMS * LANES) {
    local_x[at] = left[base + at];
  }
  workgroupBarrier();

  let team = i32(index) / LANES;
  var change = vec2f();
  for (var round = 0; round < 2 * TEAMS - 1; round++) {
    change = max(change, rotate_pair(base, pair_for(round, team), team, i32(index) % LANES));
    workgroupBarrier();
    if (!LOCAL) {
      storageBarrier();
    }
  }

  for (var at = i32(index); at < COPIED; at += TEAMS * LANES) {
    left[base + at] = local_x[at];
  }
  atomicMax(&change_bits[0], bitcast<u32>(change.x));
  atomicMax(&change_bits[1], bitcast<u32>(change.y));
  workgroupBarrier();
  if (index == 0) {
    let overall = bitcast<vec2f>(vec2u(atomicLoad(&change_bits[0]), atomicLoad(&change_bits[1])));
    summaries[matrix].converged = u32(settled(overall));
  }
}

var<workgroup> column: array<vec2f, M>;
var<workgroup> shares: array<vec2f, K>;
var<workgroup> lengths: array<f32, K>;
var<workgroup> column_square: f32;
var<workgroup> chosen: i32;

fn basis_entry(is_left: bool, matrix: i32, row: i32, j: i32) -> vec2f {
  if (is_left) {
    return left[(matrix * M + row) * K + j];
  }
  return right[(matrix * K + row) * K + j];
}

fn column_length_squared(rows: i32, thread: i32) -> f32 {
  workgroupBarrier();
  if (thread == 0) {
    var sum = 0.0;
    for (var i = 0; i < rows; i++) {
      sum += dot(column[i], column[i]);
    }
    column_square = sum;
  }
  return workgroupUniformLoad(&column_square);
}

// Makes `column` the nearest unit vector that is orthogonal to the `found` left or right vectors.
fn next_vector(is_left: bool, matrix: i32, found: i32, thread: i32) {
  let rows = select(K, M, is_left);
  var before = column_length_squared(rows, thread);
  var spare = found;
  for (var turn = 0; turn < MAX_PROJECTIONS; turn++) {
    if (thread < found) {
      var share = vec2f();
      for (var i = 0; i < rows; i++) {
        share += conjugate_times(basis_entry(is_left, matrix, i, thread), column[i]);
      }
      shares[thread] = share;
    }
    workgroupBarrier();
    for (var i = thread; i < rows; i += THREADS) {
      var part = vec2f();
      for (var j = 0; j < found; j++) {
        part += times(shares[j], basis_entry(is_left, matrix, i, j));
      }
      column[i] -= part;
    }
    let after = column_length_squared(rows, thread);
    let vanished = has_vanished(before, after);
    for (var i = thread; i < rows; i += THREADS) {
      column[i] = select(column[i] * inverseSqrt(select(after, 1, vanished)), vec2f(f32(spare == i), 0), vanished);
    }
    workgroupBarrier();
    if (is_clean(before, after)) {
      break;
    }
    spare = (spare + i32(vanished)) % rows;
    before = 1;
  }
}

// The column that has `place` longer ones before it.
fn column_ranked(place: i32, base: i32, thread: i32) -> i32 {
  if (thread < K) {
    var sum = 0.0;
    for (var i = 0; i < M; i++) {
      let entry = left[base + thread * M + i];
      sum += dot(entry, entry);
    }
    lengths[thread] = sum;
  }
  workgroupBarrier();
  if (thread < K) {
    var longer = 0;
    for (var j = 0; j < K; j++) {
      longer += i32(lengths[j] > lengths[thread] || (lengths[j] == lengths[thread] && j < thread));
    }
    if (longer == place) {
      chosen = thread;
    }
  }
  return workgroupUniformLoad(&chosen);
}

// Adds the next singular value and its two vectors. THREADS is at least K.
@compute @workgroup_size(THREADS)
fn extend(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let matrix = i32(group.x);
  let thread = i32(index);
  let found = summaries[matrix].found;
  let largest = summaries[matrix].largest;
  let source = column_ranked(found, x_at(matrix), thread);

  for (var i = thread; i < M; i += THREADS) {
    column[i] = left[x_at(matrix) + source * M + i];
  }
  next_vector(true, matrix, found, thread);
  for (var i = thread; i < M; i += THREADS) {
    left[(matrix * M + i) * K + found] = column[i];
  }

  var image = vec2f();
  for (var i = 0; i < select(0, M, thread < K); i++) {
    image += conjugate_times(scaled(entry_bits(matrix, i, thread), largest), column[i]);
  }
  workgroupBarrier();
  if (thread < K) {
    column[thread] = image;
  }
  next_vector(false, matrix, found, thread);
  if (thread < K) {
    right[(matrix * K + thread) * K + found] = column[thread];
  }

  storageBarrier();
  if (thread == 0) {
    summaries[matrix].sigma[found] = sigma_bits(lengths[source], largest);
    summaries[matrix].converged &= u32(largest < INFINITY_BITS);
    summaries[matrix].found = found + 1;
  }
}
