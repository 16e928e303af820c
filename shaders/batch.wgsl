// A batch of instances on the device: a record for each, and queues of those that still have work to do.
// The work proceeds in rounds. A round serves one queue and fills others, so finished instances cost nothing more.

struct Batch {
  count: u32,
  // The length of a record in quads, and of a point in slots.
  record_quads: u32,
  slots: u32,
  // Bit k is set if instances with fate k are read back.
  kept_fates: u32,
  steps_per_round: u32,
  // The rounds that begin on the polishing and the judging queue.
  first_polish: u32,
  first_judge: u32,
  zero: u32,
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
  lengths: array<atomic<u32>, 4>,
  // The four queues, with room for `batch.count` instances each.
  entries: array<u32>,
}

// Queues 0 and 1 take turns: one is served while the other collects the instances that need another round.
const POLISH_QUEUE = 2u;
const JUDGE_QUEUE = 3u;

// A record begins with a header, whose x is `status`. The point follows: its leading parts, then its trailing parts.
@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(2) var<storage, read_write> records: array<vec4u>;
@group(0) @binding(3) var<storage, read_write> queues: Queues;

// Fates below HANDED_OVER are the outcomes of Newton or of the tracker. Those above are private to a kernel.
const HANDED_OVER = 7u;
const FATES = 8u;
const MOVING = 8u;

fn status(fate: u32, steps: u32) -> u32 {
  return fate | (steps << 4u);
}

fn fate_of(header: vec4u) -> u32 {
  return header.x & 15u;
}

fn steps_of(header: vec4u) -> u32 {
  return header.x >> 4u;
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
