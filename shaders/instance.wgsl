// The instance that an invocation works on, and its record.

// The invocation's place in the queue, and the instance that it found there.
var<private> lane: u32;
var<private> instance: u32;
// Where in `records` its parameters are, unless they are in the table.
var<private> own_parameters: u32;

// Where the parts of a record begin, in quads.
const LEADING = 1u;
const TRAILING = LEADING + QUADS;
const EXTRA = TRAILING + QUADS;

// Takes an instance from the queue, if it is long enough.
fn claim(id: vec3u) -> bool {
  lane = id.x;
  instance = queues.entries[queues.served * batch.count + lane];
  own_parameters = instance * batch.record_quads + EXTRA;
  return lane < queues.served_length && fate_of(load_header()) != UNFIT;
}

// Neighbouring invocations interleave their quads, so that together they read whole cache lines of 128 bytes.
const INTERLEAVED = 8u;

// The place of one of this invocation's quads, in a buffer in which each has `room` for so many.
fn interleaved(quad: u32, room: u32) -> u32 {
  return INTERLEAVED * ((lane / INTERLEAVED) * room + quad) + lane % INTERLEAVED;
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

fn load_parameters(q: u32) -> vec4f {
  return bitcast<vec4f>(records[own_parameters + q]);
}

fn store_quad(offset: u32, quad: vec4f) {
  records[instance * batch.record_quads + offset] = bitcast<vec4u>(quad);
}

fn clear_trailing() {
  for (var q = 0u; q < COLD_QUADS; q++) {
    store_quad(TRAILING + q, vec4f());
  }
}

fn load_slot(offset: u32, slot: u32) -> f32 {
  return bitcast<f32>(records[instance * batch.record_quads + offset + slot / 4u][slot % 4u]);
}

fn store_slot(offset: u32, slot: u32, value: f32) {
  records[instance * batch.record_quads + offset + slot / 4u][slot % 4u] = bitcast<u32>(value);
}
