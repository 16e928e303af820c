// The tracker's predictor: the Hermite polynomial through a path's last three points, in Newton's form.

// After the point a record has the last three times, the newest first, with 1 in w if the last step was refused; then
// the divided differences on those times, each taken twice.
const NODES = EXTRA;
const DIFFERENCES = NODES + 1u;

// How many differences are known, and the record's times.
var<private> terms: u32;
var<private> nodes: vec4f;

fn node_distance(k: u32) -> f32 {
  return (time - nodes[k / 2u]) / interval();
}

// Puts the prediction at `time` into POINT, and its slope into EXPECTED_SLOPE. A path that `stays` keeps its point.
fn predict(stays: bool) {
  for (var q = 0u; q < COLD_QUADS; q++) {
    var value = vec4f();
    var slope = vec4f();
    for (var back = 0u; back < TERMS; back++) {
      let distance = node_distance(TERMS - 1u - back);
      let difference = load_quad(DIFFERENCES + (TERMS - 1u - back) * QUADS + q);
      slope = slope * distance + value;
      value = value * distance + select(difference, vec4f(), stays);
    }
    put(POINT, q, select(vec4f(), select(value, load_quad(LEADING + q), stays), is_slot(q)));
    if DOUBLE_FLOAT { put(POINT_TRAILING, q, select(vec4f(), load_quad(TRAILING + q), is_slot(q) & vec4(stays))); }
    put(EXPECTED_SLOPE, q, slope);
  }
}

// Makes POINT at `time` the last good point, and the newest node. Terms not yet known are zero.
fn remember() {
  for (var q = 0u; q < COLD_QUADS; q++) {
    // `once` runs through the differences with `time` as a single node, `twice` through those with it as a double one.
    var once = at(POINT, q);
    var twice = at(SLOPE, q);
    var updated: array<vec4f, TERMS>;
    updated[0] = once;
    updated[1] = twice;
    for (var k = 2u; k < TERMS; k++) {
      let known = (k - 2u < terms) & (time != t);
      let factor = 1 / select(1, node_distance(k - 2u), known);
      once = (once - load_quad(DIFFERENCES + (k - 2u) * QUADS + q)) * factor;
      twice = (twice - once) * factor;
      updated[k] = select(vec4f(), twice, known);
    }
    for (var k = 0u; k < TERMS; k++) {
      store_quad(DIFFERENCES + k * QUADS + q, updated[k]);
    }
  }
  store_vector(POINT, LEADING);
  if DOUBLE_FLOAT { store_vector(POINT_TRAILING, TRAILING); }
  nodes = vec4f(time, nodes.xy, 0);
  terms = min(terms + 2u, TERMS);
  t = time;
}
