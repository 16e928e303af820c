// Follows a path in single precision for as long as it is easy, by the rules of the CPU tracker: a Hermite predictor,
// two corrections, and a step set by their lengths. Every path ends by being handed to the CPU engine, at `job.to`
// for its last corrections or earlier for the hard part, so nothing here decides how a path ends.
// A header holds t in y, the next step as a fraction of the whole interval in z, and the predictor's terms in w.

struct Job {
  start_time: f32,
  end_time: f32,
  contraction: f32,
  predictor_error: f32,
  // As fractions of the whole interval.
  longest_step: f32,
  shortest_step: f32,
  max_norm: f32,
  max_steps: u32,
  // The constants, then the parameters if all paths share them: two double-floats a quad.
  table: array<vec4f, TABLE_QUADS>,
}

@group(0) @binding(1) var<uniform> job: Job;

// After its own parameters a record has the predictor: the last three times, the newest first, with 1 in w if the last
// step was refused; then the divided differences on those times, each taken twice.
const NODES = EXTRA + PARAMETER_QUADS;
const DIFFERENCES = NODES + 1u;

// Another path can be as near as the least singular value. Above this, rounding is a small part of that distance.
const LEAST_SIGMA = 0x1p-10f;
// A correction is rounding if it is shorter than this over the least singular value.
const CORRECTION_ROUNDING = 0x1p-23f;

// The time that the step aims at.
var<private> time: f32;

// The last good time, the next step, the terms of the predictor, and its nodes.
var<private> t: f32;
var<private> stride: f32;
var<private> terms: u32;
var<private> nodes: vec4f;
var<private> steps: u32;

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

struct Correction {
  length: f32,
  // The shortest orthogonalized row relative to the terms, which stands for the least singular value.
  sigma: f32,
}

// Takes a Gauss-Newton step at `time`, and puts the path's slope into SLOPE.
fn correct() -> Correction {
  put(SCALARS, 0u, vec4f(time));
  linearize();
  for (var i = 0u; i < ROWS; i++) {
    measure_row(row_square(i), at(i, SIDES).xy);
  }
  let negligible = negligible_square();
  triangularize();
  orthogonalize(negligible);
  measure_rows(false);
  let step = solve(STEP, SIDE, negligible, false);
  _ = solve(SLOPE, SIDE, negligible, true);
  for (var q = 0u; q < COLD_QUADS; q++) {
    let scales = at(SCALES, q);
    let change = scales * at(STEP, q);
    put(STEP, q, change);
    put(POINT, q, at(POINT, q) - change);
    put(SLOPE, q, -interval() * scales * at(SLOPE, q));
  }
  let sigma = sqrt(step.shortest_square / max(longest_square, 1));
  return Correction(relative_length(STEP), select(0, sigma, in_range & is_below(step.length, HUGE)));
}

fn node_distance(k: u32) -> f32 {
  return (time - nodes[k / 2u]) / interval();
}

// Puts the prediction at `time` into POINT, and its slope into EXPECTED_SLOPE. At first the point is the start.
fn predict() {
  for (var q = 0u; q < COLD_QUADS; q++) {
    var value = vec4f();
    var slope = vec4f();
    for (var back = 0u; back < TERMS; back++) {
      let distance = node_distance(TERMS - 1u - back);
      slope = slope * distance + value;
      value = value * distance + load_quad(DIFFERENCES + (TERMS - 1u - back) * QUADS + q);
    }
    put(POINT, q, select(vec4f(), select(value, load_quad(LEADING + q), terms == 0u), is_slot(q)));
    put(EXPECTED_SLOPE, q, slope);
  }
}

// Makes POINT at `time` the last good point, and the newest node of the predictor. Terms not yet known are zero.
fn remember() {
  for (var q = 0u; q < COLD_QUADS; q++) {
    // `once` runs through the differences with `time` as a single node, `twice` through those with it as a double one.
    var once = at(POINT, q);
    var twice = at(SLOPE, q);
    var updated: array<vec4f, TERMS>;
    updated[0] = once;
    updated[1] = twice;
    for (var k = 2u; k < TERMS; k++) {
      let factor = select(0, 1 / node_distance(k - 2u), k - 2u < terms);
      once = (once - load_quad(DIFFERENCES + (k - 2u) * QUADS + q)) * factor;
      twice = (twice - once) * factor;
      updated[k] = select(vec4f(), twice, k - 2u < terms);
    }
    for (var k = 0u; k < TERMS; k++) {
      store_quad(DIFFERENCES + k * QUADS + q, updated[k]);
    }
  }
  store_vector(POINT, LEADING);
  nodes = vec4f(time, nodes.xy, 0);
  terms = min(terms + 2u, TERMS);
  t = time;
}

// Tries one step, the first of which has length zero. Returns whether the path goes on here.
fn attempt() -> bool {
  let starting = terms == 0u;
  let remaining = (job.end_time - t) / interval();
  time = select(t + interval() * min(stride, 0.5 * remaining), job.end_time, stride >= remaining);
  let taken = (time - t) / interval();
  predict();

  var first = 0f;
  var second: Correction;
  var turns = batch.zero;
  loop {
    first = second.length;
    second = correct();
    turns++;
    continuing { break if turns == 2u; }
  }

  // A guess that happens to land beside another path is given away by that path's direction.
  for (var q = 0u; q < COLD_QUADS; q++) {
    put(EXPECTED_SLOPE, q, at(EXPECTED_SLOPE, q) - at(SLOPE, q));
  }
  let slope_error = relative_length(EXPECTED_SLOPE) * taken / SLOPE_ERROR;
  let settled = second.length * second.sigma <= CORRECTION_ROUNDING;
  let slowness = select(second.length / max(first * job.contraction, TINY), 0, settled);
  let strain = max(max(slowness, 1e-9), max(first, slope_error) / job.predictor_error);
  let easy = (second.sigma >= LEAST_SIGMA) & is_below(first + slope_error, HUGE) & (2 * point_sizes().x < job.max_norm);
  let accepted = (strain <= 1) & easy & loops_are_intact();

  let most = select(0.5, select(MOST_GROWTH, 1, nodes.w != 0), accepted);
  let ideal = pow(STEP_SAFETY / strain, 1 / f32(max(terms, 1u)));
  let growth = select(LEAST_GROWTH, clamp(ideal, LEAST_GROWTH, most), easy);
  let first_stride = FIRST_MOVE / max(relative_length(SLOPE), TINY);
  stride = min(select(taken * growth, first_stride, starting), job.longest_step);
  nodes.w = 1;
  if accepted { remember(); }
  steps++;
  // A good guess at a hard point means that the path itself is hard there.
  let hard = (!easy & (strain <= 1)) | (starting & !accepted) | !(stride >= job.shortest_step);
  return !hard & (t != job.end_time) & (steps < job.max_steps);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if !claim(id) { return; }
  let header = load_header();
  let state = bitcast<vec3f>(header.yzw);
  steps = steps_of(header);
  terms = u32(state.z);
  t = select(state.x, job.start_time, terms == 0u);
  stride = state.y;
  nodes = select(load_quad(NODES), vec4f(t, t, t, 0), terms == 0u);
  var going = true;
  var turns = 0u;
  loop {
    going = attempt();
    turns++;
    continuing { break if !going | (turns == queues.turns); }
  }
  store_quad(NODES, nodes);
  // The start's trailing parts mean nothing at a later point.
  if steps_of(header) == 0u { clear_trailing(); }
  store_header(select(HANDED_OVER, MOVING, going), steps, vec3f(t, stride, f32(terms)));
  if going { enqueue(next_queue()); }
}
