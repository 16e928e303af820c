// Measures the singular values at an end point and runs the program's verdict. Only clear cases are decided here.
//
// The condition needs the singular values of J, and the verdict those of A = W·J·D. The first bound the second, which
// accepts most true points; only the others come back in a second round to have A measured.
// It leaves the residual, the backward error and the condition in the header.

// Singular values relative to the terms: under the first, single precision cannot tell one from zero; under the
// second it may still be mostly the rounding of A; from the third up it is good enough to reject a point; and from
// SIGMA_ACCURATE up the point has 11 digits and its condition three, which is good enough to accept it.
const SIGMA_LOST = 0x1p-22f;
const SIGMA_BLURRED = 0x1p-18f;
const SIGMA_TRUSTED = 0x1p-14f;
// Doubles are this much finer than PRECISION, so a score that rounding sets may be this much lower on the CPU.
const DOUBLE_ADVANTAGE = 32f;
// A backward error above this is not rounding in any precision.
const PLAIN_MISFIT = 1e-11f;

// Jacobi's tolerances: the verdict needs its values roughly, and the condition is promised to three digits.
const VERDICT_TOLERANCE = 0.1f;
const CONDITION_TOLERANCE = 0.025f;
// The state of a settled point that the bounds from J did not accept.
const DOUBTED = 13u;

// Notes what the verdict reads of each row: its length in z, and |gᵢ| in w. Returns the least weight.
fn note_rows() -> f32 {
  var least_weight = HUGE;
  for (var i = 0u; i < ROWS; i++) {
    let square = row_square(i);
    measure_row(square, vec2f());
    put(i, NOTES, vec4f(0, 0, sqrt(square), at(i, SIDES).z * load_slot(RESIDUALS, i)));
    least_weight = min(least_weight, at(i, SIDES).z);
  }
  return least_weight;
}

// If `wanted`, turns A into a multiple of J whose entries are no larger. Returns the most that an entry has shrunk.
fn unbalance(wanted: bool, least_weight: f32) -> f32 {
  var least_scales = vec4f(HUGE);
  var largest_scales = vec4f();
  for (var q = 0u; q < COLD_QUADS; q++) {
    let scales = at(SCALES, q);
    least_scales = min(least_scales, select(vec4f(HUGE), scales, is_slot(q)));
    largest_scales = max(largest_scales, select(vec4f(), scales, is_slot(q)));
  }
  let least_scale = -largest_part(-least_scales);
  var least_factor = 1f;
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(STEP, q, select(vec4f(1), least_scale / at(SCALES, q), wanted));
  }
  for (var i = 0u; i < ROWS; i++) {
    let factor = select(1, least_weight / at(i, SIDES).z, wanted);
    for (var q = 0u; q < COLD_QUADS; q++) {
      put(i, q, factor * at(STEP, q) * at(i, q));
    }
    put(i, SIDES, vec4f());
    least_factor = min(least_factor, factor);
  }
  return select(1, largest_part(largest_scales) / least_scale, wanted) / least_factor;
}

// σ₁, σᵣ and σᵣ₊₁ of the matrix, and 1 if they converged.
fn singular_values(tolerance: f32, negligible: f32) -> vec4f {
  triangularize();
  let converged = diagonalize(tolerance, negligible);
  measure_rows(true);
  var largest = 0f;
  var least_kept = HUGE;
  var largest_dropped = 0f;
  for (var i = 0u; i < SIDE; i++) {
    let notes = at(i, NOTES);
    let kept = notes.y < f32(job.rank);
    largest = max(largest, notes.x);
    least_kept = min(least_kept, select(HUGE, notes.x, kept));
    largest_dropped = max(largest_dropped, select(notes.x, 0, kept));
  }
  return vec4f(sqrt(vec3f(largest, least_kept, largest_dropped)), f32(converged));
}

// `kept` and `dropped` are σᵣ and σᵣ₊₁ relative to the terms.
fn decide(state: u32, steps: u32, scores: vec4f, kept: f32, dropped: f32) -> u32 {
  let misfit = scores.x;
  let blur = scores.y;
  let excess = scores.z;
  let trusted = kept >= SIGMA_TRUSTED;
  if !is_below(misfit + blur + excess + scores.w, HUGE) { return HANDED_OVER; }
  let unsolved = (state != RESTLESS) & (misfit > CLOSE_CALL) & (scores.w > PLAIN_MISFIT);
  if unsolved { return select(HANDED_OVER, STATIONARY, trusted); }
  if blur > select(DOUBLE_ADVANTAGE, CLOSE_CALL, trusted | (kept < SIGMA_LOST)) { return RANK_DEFICIENT; }
  if state != SETTLED { return select(HANDED_OVER, job.exhausted_fate, steps >= job.max_steps); }
  if !trusted | (max(misfit, blur) > 1 / CLOSE_CALL) { return HANDED_OVER; }
  if (dropped >= SIGMA_TRUSTED) & (excess > CLOSE_CALL) { return RANK_EXCEEDED; }
  if (kept < SIGMA_ACCURATE) | (excess > 1 / CLOSE_CALL) { return HANDED_OVER; }
  return fate_by_box();
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  load_vector(POINT, LEADING);
  let state = fate_of(header);
  let of_j = state == SETTLED;
  linearize();
  let shrinkage = unbalance(of_j, note_rows());
  // J may be graded, so none of its rows is negligible.
  let negligible = select(negligible_square(), 1e-30, of_j);
  let sigma = singular_values(select(VERDICT_TOLERANCE, CONDITION_TOLERANCE, of_j), negligible);

  // J bounds σᵣ of A from below and σᵣ₊₁ from above. Only the misfit is flattered by that, and it is corrected.
  let terms = max(sqrt(longest_square), 1);
  let kept = select(sigma.y / terms, 1, job.rank == 0u);
  let dropped = select(sigma.z * shrinkage / terms, 0, sigma.z * shrinkage < SIGMA_BLURRED * terms);
  put(SCALARS, 0u, vec4f((kept + 0.5 * SIGMA_LOST) * terms, dropped * terms, PRECISION, 0));
  put(SCALARS, 1u, vec4f());
  run_verdict();
  let scores = at(SCALARS, 1u) * vec4f(shrinkage, 1, 1, 1);

  var fate = select(state, SETTLED, state == DOUBTED);
  if fate > HANDED_OVER { fate = decide(fate, steps_of(header), scores, kept, dropped); }
  if of_j & (fate != ACCEPTED) & (fate != OUTSIDE_BOX) { fate = DOUBTED; }
  // Zero stands for a condition that could not be measured: squares of rows shorter than this underflow.
  let measured = select(select(0, sigma.x / max(sigma.y, TINY), sigma.y > 1e-14), 1, job.rank == 0u);
  let condition = select(bitcast<f32>(header.w), measured, state != DOUBTED);
  if (sigma.w == 0) | ((fate == ACCEPTED) & (condition == 0)) | !loops_are_intact() { fate = HANDED_OVER; }
  store_header(fate, steps_of(header), vec3f(bitcast<f32>(header.y), scores.w, condition));
  if fate == DOUBTED { enqueue(next_queue()); }
}
