// Follows a path by the rules of the CPU tracker: a Hermite predictor, two corrections or a few more, and a step set by
// their lengths. It is compiled for each precision, whose file gives `solve_path` and its limits. The only end that it
// decides is REACHED; a path that may escape or stall is handed to the CPU engine at its last good point.
// A header counts corrections as its steps, and holds t in y. In z and w it has the next step, as a fraction of the
// whole interval, and the predictor's terms; or, once the end is reached, the condition and the speed.

struct Job {
  start_time: f32,
  end_time: f32,
  end_time_trailing: f32,
  max_norm: f32,
  contraction: f32,
  predictor_error: f32,
  // As a fraction of the whole interval, and relative to t.
  longest_step: f32,
  shortest_step: f32,
  // By the end of each precision, or 0 for one that is not used.
  max_corrections: vec3u,
  // After the records come `starts` points, then a set of parameters for each `group` of paths. The batch begins
  // `skipped` paths into its first group.
  starts: u32,
  group: u32,
  @size(12) skipped: u32,
  // The constants: two double-floats a quad.
  table: array<vec4f, TABLE_QUADS>,
}

@group(0) @binding(1) var<uniform> job: Job;

// `PathEnd.reached` in src/engine/engine.ts.
const REACHED = 0u;
// The host numbers the precisions from 0. In all but the first, the point has trailing parts.
const DOUBLE_FLOAT = PRECISION > 0u;

// The fifth divided difference over a shorter part of the interval than this may overflow.
const SHORTEST_STRIDE = 0x1p-23f;
// What a correction this short leaves, by the curvature and by the Jacobian's rounding, is under the rounding of H.
const LAST_CORRECTION = 0x1p-26f;

// The time that the step aims at, the last good time, and the next step.
var<private> time: f32;
var<private> t: f32;
var<private> stride: f32;
var<private> corrections: u32;

// Slopes and differences are by fractions of the interval, so that they stay in range however short it is.
fn interval() -> f32 {
  return job.end_time - job.start_time;
}

// The 2-norm of a row, with each unknown measured by the larger of its scale and itself.
fn relative_length(i: u32) -> f32 {
  var square = 0f;
  for (var q = 0u; q < COLD_QUADS; q++) {
    let size = abs(at(POINT, q));
    let relative = at(i, q) / max(at(SCALES, q), max(size, size.yxwz));
    square += dot(relative, relative);
  }
  return sqrt(square);
}

// The time follows the point in its row.
fn put_time() {
  put(POINT, SIDES, vec4f(time));
  put(POINT_TRAILING, SIDES, vec4f(select(0, job.end_time_trailing, time == job.end_time)));
}

// What `solve_path` reports. It puts the balanced solutions for H and Hₜ into STEP and SLOPE, and moves the point.
struct Solved {
  // The 2-norms of the parts of the balanced residual that the step removes and leaves.
  removed: f32,
  left: f32,
  // An upper bound on σₙ.
  least: f32,
}

struct Correction {
  length: f32,
  removed: f32,
  left: f32,
  // An estimate of σₙ/max(1, σ₁), or 0 if a number left the range. It is often far too large unless `probing`.
  sigma: f32,
}

// Takes a Gauss-Newton step at `time`. The second right-hand side puts the path's slope into SLOPE, or is `probing`.
fn correct(probing: bool) -> Correction {
  let solved = solve_path(probing);
  let second = sqrt(row_square(SLOPE));
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(STEP, q, at(SCALES, q) * at(STEP, q));
    put(SLOPE, q, -interval() * at(SCALES, q) * at(SLOPE, q));
  }
  let length = relative_length(STEP);
  let least = min(solved.least, select(HUGE, 1 / max(second, TINY), probing));
  let sigma = select(0, least * inverseSqrt(max(longest_square, 1)), in_range & is_below(length + second, HUGE));
  return Correction(length, solved.removed, solved.left, sigma);
}

// What the corrections of one step showed.
struct Trial {
  first: f32,
  last: Correction,
  sigma: f32,
  speed: f32,
  // The largest of its errors, over what is allowed.
  strain: f32,
}

// Corrects the prediction of a step of length `taken`: twice, and in double-float for as long as that leaves doubt.
fn try_step(taken: f32) -> Trial {
  var trial = Trial(0, Correction(), 1, 0, 0);
  var turns = batch.zero;
  loop {
    let previous = trial.last;
    let probing = turns == 0u;
    let last = correct(probing);
    turns++;
    // A guess that happens to land beside another path is given away by that path's direction.
    for (var q = 0u; q < COLD_QUADS; q++) {
      put(STEP, q, at(EXPECTED_SLOPE, q) - at(SLOPE, q));
    }
    let slope_miss = relative_length(STEP);
    trial = Trial(select(trial.first, last.length, probing), last, min(trial.sigma, last.sigma), relative_length(SLOPE), 0);
    let is_noise = last.length * trial.sigma <= CORRECTION_ROUNDING;
    let slowness = select(last.length / max(previous.length * job.contraction, TINY), 0, is_noise);
    let error = max(trial.first, slope_miss * taken / SLOPE_ERROR);
    trial.strain = select(HUGE, max(max(slowness, 1e-9), error / job.predictor_error), is_below(slope_miss, HUGE));
    // Just off an ill-conditioned path the Jacobian is quite another, and corrections can shrink by chance.
    let residual_fell = last.removed <= job.contraction * previous.removed;
    let trusted = residual_fell & (slope_miss <= TRUSTED_SLOPE * trial.speed);
    // Where σₙ is under the predictor's rounding, the first correction only mends the Jacobian for the second.
    let may_recover = (PRECISION == 2u) & (slowness > 1) & residual_fell & (last.length <= GOOD_START);
    let refused = (trial.strain > 1) & !may_recover;
    let decided = (select(trusted, last.length <= LAST_CORRECTION, taken == 0) & !may_recover) | is_noise | refused;
    continuing { break if !probing & (!DOUBLE_FLOAT | decided | (turns >= MOST_CORRECTIONS)); }
  }
  corrections += turns;
  return trial;
}

// Whether the end is as good as callers will take a point of this condition to be, and has digits enough for them.
fn is_accurate(trial: Trial, condition: f32) -> bool {
  let error = EPSILON * condition;
  // The factorization mistakes a little of a residual that must remain for one that can go.
  var accurate = (error <= WORST_ERROR) & (trial.last.left <= 0x1p-24f * trial.sigma);
  for (var q = 0u; q < COLD_QUADS; q++) {
    let parts = abs(at(POINT, q)) / at(SCALES, q);
    let sizes = parts + parts.yxwz;
    accurate &= all((sizes * WORST_OWN_ERROR >= vec4(error)) | (sizes <= vec4(error)));
  }
  return accurate;
}

// What the header is to hold in z and w.
var<private> report: vec2f;

// Tries one step, and returns the path's fate in this precision. Steps at the start and at the end have length zero.
fn attempt() -> u32 {
  let starting = terms == 0u;
  let ending = t == job.end_time;
  let remaining = (job.end_time - t) / interval();
  time = select(t + interval() * min(stride, 0.5 * remaining), job.end_time, stride >= remaining);
  let taken = (time - t) / interval();
  predict(starting | ending);
  let trial = try_step(taken);
  let easy = (trial.sigma >= LEAST_SIGMA) & is_below(trial.first, HUGE) & (2 * largest_slot() < job.max_norm);
  let accepted = (trial.strain <= 1) & easy & loops_are_intact();

  let most = select(0.5, select(MOST_GROWTH, 1, nodes.w != 0), accepted);
  let ideal = pow(STEP_SAFETY / trial.strain, 1 / f32(max(terms, 1u)));
  let growth = select(LEAST_GROWTH, clamp(ideal, LEAST_GROWTH, most), easy);
  stride = min(select(taken * growth, FIRST_MOVE / max(trial.speed, TINY), starting), job.longest_step);
  if starting & !accepted { stride = 0; }
  nodes.w = 1;
  if accepted { remember(); }
  report = vec2f(stride, f32(terms));

  // The condition was probed before the first correction, so that must have been too short to change it.
  let settled = ending & accepted & (trial.last.length <= LAST_CORRECTION) & (trial.first <= 0.25 * trial.sigma);
  let condition = LOST_BITS_FACTOR / max(trial.sigma, LEAST_SIGMA);
  if DOUBLE_FLOAT & settled & is_accurate(trial, condition) {
    report = vec2f(condition, trial.speed / abs(interval()));
    return REACHED;
  }
  let shortest = max(max(SHORTEST_STEP, job.shortest_step) * abs(t / interval()), SHORTEST_STRIDE);
  // A good guess at a hard point means that the path itself is hard there.
  let hard = (!easy & (trial.strain <= 1)) | ((starting | ending) & !accepted);
  let may_improve = !ending | (!settled & (trial.first * trial.sigma > CORRECTION_ROUNDING));
  let goes_on = select(stride >= shortest, DOUBLE_FLOAT & may_improve, t == job.end_time);
  return select(HANDED_OVER, MOVING, goes_on & !hard & (corrections < job.max_corrections[PRECISION]));
}

// Finds the path's parameters, and gives a path that is new its start.
fn find_inputs() {
  let inputs = batch.count * batch.record_quads;
  let place = job.skipped + instance;
  own_parameters = inputs + job.starts * QUADS + (place / job.group) * PARAMETER_QUADS;
  if corrections > 0u { return; }
  for (var q = 0u; q < COLD_QUADS; q++) {
    store_quad(LEADING + q, bitcast<vec4f>(records[inputs + (place % job.starts) * QUADS + q]));
  }
  clear_trailing();
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  let state = bitcast<vec3f>(header.yzw);
  corrections = steps_of(header);
  find_inputs();
  terms = u32(state.z);
  t = select(state.x, job.start_time, terms == 0u);
  stride = state.y;
  nodes = select(load_quad(NODES), vec4f(t, t, t, 0), terms == 0u);
  var fate = MOVING;
  var turns = 0u;
  loop {
    fate = attempt();
    turns++;
    continuing { break if (fate != MOVING) | (turns == queues.turns); }
  }
  store_quad(NODES, nodes);
  store_header(fate, corrections, vec3f(t, report));
  // An end that double-float has reached but not made accurate is for doubles.
  let has_next = vec4u(job.max_corrections, 0)[PRECISION + 1u] > corrections;
  let is_promoted = (fate == HANDED_OVER) & has_next & !(DOUBLE_FLOAT & (t == job.end_time));
  if (fate == MOVING) | is_promoted { enqueue(select(SEARCH_QUEUE + PRECISION, next_queue(), fate == MOVING)); }
}
