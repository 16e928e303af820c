// A batch of instances on the device: a record for each, and queues of those that still have work to do.
// The work proceeds in rounds. A round serves one queue and fills others, so finished instances cost nothing more.

struct Batch {
  count: u32,
  // The length of a record in quads, and of a point in slots.
  record_quads: u32,
  slots: u32,
  // Bit k is set if instances with fate k are read back.
  kept_fates: u32,
  zero: u32,
  // Whether the host has filled the records. If not, they hold whatever an earlier batch left.
  filled: u32,
}

struct Queues {
  // The host reads the first three fields.
  kept: u32,
  dispatched_steps: u32,
  // How many instances had each fate, and last their useful steps.
  tallies: array<atomic<u32>, FATES + 1u>,
  rounds: u32,
  served: u32,
  served_length: u32,
  // The most steps that an instance takes in this round.
  turns: u32,
  lengths: array<atomic<u32>, QUEUES>,
  // For each round, its turns times QUEUES plus the queue that it serves, or plus 0 if that is the next of the first two.
  schedule: array<u32, MOST_ROUNDS>,
  // The queues, with room for `batch.count` instances each.
  entries: array<u32>,
}

// Queues 0 and 1 take turns: one is served while the other collects the instances that need another round.
// The host names the others, each of which collects the instances for a later kernel.

// A record begins with a header, whose x is `status`. The point follows: its leading parts, then its trailing parts.
@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(2) var<storage, read_write> records: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> queues: Queues;

// Fates below HANDED_OVER are the outcomes of Newton or of the tracker. Those above are private to a kernel.
const HANDED_OVER = 7u;
const FATES = 8u;
const MOVING = 8u;
// The host gives this fate to an instance that single precision cannot hold. No kernel claims it.
const UNFIT = 15u;

fn status(fate: u32, steps: u32) -> u32 {
  return fate | (steps << 4u);
}

fn fate_of(header: vec4u) -> u32 {
  return header.x & 15u;
}

fn steps_of(header: vec4u) -> u32 {
  return header.x >> 4u;
}

// Every instance begins in the queue that the first round serves.
fn begin(instance: u32) {
  let unfit = (batch.filled != 0u) & (fate_of(records[instance * batch.record_quads]) == UNFIT);
  records[instance * batch.record_quads] = vec4u(status(select(MOVING, UNFIT, unfit), 0u), 0, 0, 0);
  queues.entries[batch.count + instance] = instance;
  if instance == 0u { atomicStore(&queues.lengths[1], batch.count); }
}

fn next_queue() -> u32 {
  return u32(queues.served == 0u);
}

// llvmpipe ends every loop of an invocation, silently, once they have made 65,535 turns in all. Kernels stay well
// under that, and also ask this before they trust their own work.
fn loops_are_intact() -> bool {
  var turns = 0u;
  for (var bits = batch.zero + 7u; bits != 0u; bits >>= 1u) {
    turns++;
  }
  return turns == 3u;
}
