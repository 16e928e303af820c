// The instance that an invocation works on, and its record.

// The invocation's place in the queue, and the instance that it found there.
var<private> lane: u32;
var<private> instance: u32;
// The point, rounded to single precision.
var<private> x: Vector;

// Where the parts of a record begin, in quads.
const LEADING = 1u;
const TRAILING = LEADING + QUADS;
const EXTRA = TRAILING + QUADS;

// Takes an instance from the queue, if it is long enough.
fn claim(id: vec3u) -> bool {
  lane = id.x;
  instance = queues.entries[queues.served * batch.count + lane];
  return lane < queues.served_length;
}

fn enqueue(queue: u32) {
  queues.entries[queue * batch.count + atomicAdd(&queues.lengths[queue], 1u)] = instance;
}

fn load_header() -> vec4u {
  return records[instance * batch.record_quads];
}

fn store_header(fate: u32, steps: u32, rest: vec3f) {
  records[instance * batch.record_quads] = vec4u(status(fate, steps), bitcast<vec3u>(rest));
}

fn load_quad(offset: u32) -> vec4f {
  return bitcast<vec4f>(records[instance * batch.record_quads + offset]);
}

fn store_quad(offset: u32, quad: vec4f) {
  records[instance * batch.record_quads + offset] = bitcast<vec4u>(quad);
}

fn load_vector(offset: u32) -> Vector {
  var vector: Vector;
  for (var q = 0u; q < QUADS; q++) {
    vector[q] = load_quad(offset + q);
  }
  return clear_padding(vector);
}

fn store_vector(offset: u32, vector: Vector) {
  for (var q = 0u; q < QUADS; q++) {
    store_quad(offset + q, vector[q]);
  }
}

// Lets the compiler see that the slots past the end are zero, and drop the arithmetic on them.
fn clear_padding(vector: Vector) -> Vector {
  var cleared = vector;
  cleared[QUADS - 1u] = select(vec4f(), vector[QUADS - 1u], vec4u(0, 1, 2, 3) < vec4u(SLOTS + 4u - 4u * QUADS));
  return cleared;
}
