// The singular values and vectors, from the orthogonal columns of Y. Follows svd-cooperative.wgsl.
// The host dispatches `sort` once and `extend` K times.

var<workgroup> lengths: array<f32, K>;

// Notes each column's number and squared length, longest first.
@compute @workgroup_size(K)
fn sort(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  mention_bindings();
  let matrix = i32(group.x);
  let own = i32(index);
  var square = 0.0;
  for (var i = 0; i < K; i++) {
    let entry = right[y_at(matrix) + own * K + i];
    square += dot(entry, entry);
  }
  lengths[own] = square;
  workgroupBarrier();
  var longer = 0;
  for (var j = 0; j < K; j++) {
    longer += i32(lengths[j] > lengths[own] || (lengths[j] == lengths[own] && j < own));
  }
  right[notes_at(matrix, 0) + longer] = vec2f(f32(own), square);
}

// The right vector in the making, then the left one.
var<workgroup> vectors: array<vec2f, K + M>;
var<workgroup> shares: array<vec2f, K>;
var<workgroup> finished: u32;

fn basis_entry(is_left: bool, matrix: i32, row: i32, j: i32) -> vec2f {
  if (is_left) {
    return left[(matrix * M + row) * K + j];
  }
  return right[(matrix * K + row) * K + j];
}

// Makes the left or the right vector the nearest unit vector that is orthogonal to the `found` ones.
// Its length after a projection follows from the shares by Pythagoras, which spares a sum and its barriers. That is
// accurate if little was removed. Otherwise the next turn measures the length, and sees whether the vector has vanished.
fn next_vector(is_left: bool, matrix: i32, found: i32, thread: i32) {
  let rows = select(K, M, is_left);
  let first = select(0, K, is_left);
  var spare = found;
  var is_spare = false;
  // The squared length before the last projection.
  var earlier = 0.0;
  workgroupBarrier();
  for (var turn = 0; turn < MAX_PROJECTIONS; turn++) {
    if (thread <= found) {
      var share = vec2f();
      for (var i = 0; i < rows; i++) {
        let entry = vectors[first + i];
        share += conjugate_times(select(basis_entry(is_left, matrix, i, thread), entry, thread == found), entry);
      }
      shares[thread] = share;
    }
    workgroupBarrier();
    let before = shares[found].x;
    var vanished = false;
    var clean = false;
    for (var i = thread; i < rows; i += THREADS) {
      var part = vec2f();
      var removed = 0.0;
      for (var j = 0; j < found; j++) {
        let share = shares[j];
        part += times(share, basis_entry(is_left, matrix, i, j));
        removed += dot(share, share);
      }
      let after = before - removed;
      // Some coordinate vector keeps at least 1/K of its square, so one that keeps under half of that is passed over.
      vanished = has_vanished(earlier, before) || (is_spare && after < 0.5 / f32(K));
      clean = !vanished && is_clean(before, after);
      let scale = inverseSqrt(select(select(before, after, clean), 1, vanished));
      vectors[first + i] = select((vectors[first + i] - part) * scale, vec2f(f32(spare == i), 0), vanished);
    }
    if (thread == 0) {
      finished = u32(clean);
    }
    if (workgroupUniformLoad(&finished) == 1) {
      break;
    }
    spare = (spare + i32(vanished)) % rows;
    is_spare = vanished;
    earlier = 1;
  }
}

// Adds the next singular value and its two vectors. THREADS is at least K.
@compute @workgroup_size(THREADS)
fn extend(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
  let matrix = i32(group.x);
  let thread = i32(index);
  let found = summaries[matrix].found;
  let largest = summaries[matrix].largest;
  let note = right[notes_at(matrix, 0) + found];

  if (thread < K) {
    vectors[thread] = right[y_at(matrix) + i32(note.x) * K + thread];
  }
  next_vector(false, matrix, found, thread);
  for (var i = thread; i < M; i += THREADS) {
    var image = vec2f();
    for (var j = 0; j < K; j++) {
      image += times(scaled(entry_bits(matrix, i, j), largest), vectors[j]);
    }
    vectors[K + i] = image;
  }
  next_vector(true, matrix, found, thread);

  storageBarrier();
  if (thread < K) {
    right[(matrix * K + thread) * K + found] = vectors[thread];
  }
  for (var i = thread; i < M; i += THREADS) {
    left[(matrix * M + i) * K + found] = vectors[K + i];
  }
  if (thread == 0) {
    summaries[matrix].sigma[found] = sigma_bits(note.y, largest);
    summaries[matrix].converged &= u32(largest < INFINITY_BITS);
    summaries[matrix].found = found + 1;
  }
}
