/** Cuts a job into batches whose size follows the measured speed of the device. Results do not depend on the cuts. */
import { RecentlyUsed } from "../../core/recently-used.ts";
import { DeviceFailure, type Gpu } from "./device.ts";
import { type GpuOptions, onGpu } from "./device-retry.ts";
import { WORKGROUP } from "./layout.ts";

/** Well under the two seconds after which Windows resets a GPU, and well over the cost of reading back. */
const BATCH_MILLISECONDS = 500;

/** Before anything is measured: what the slowest adapters do in that time. */
const FIRST_OPERATIONS = 1e9;

/** What the slowest hardware does in those two seconds. A software adapter takes some tens, but is never reset. */
const SAFE_OPERATIONS = 4e10;

/** A small batch is mostly overhead, and says little about a large one. */
const MOST_GROWTH = 8;

/** A result has 20 bits for its number, and a quarter of that many instances fills any GPU. */
const MOST_INSTANCES = 2 ** 18;

/** Half of what a binding may have by default, since several batches are in flight. */
const MOST_BYTES = 2 ** 26;

/** Runs one batch. It resolves when the device is done, and `finish` then does the host's part. */
export type Runner<Part> = (first: number, count: number) => Promise<{ finish(): Promise<Part> }>;

export interface Work<Part> {
  count: number;
  signal?: AbortSignal;
  /** Equal for work that runs at the same speed. */
  key: string;
  /** Roughly, for one instance. */
  operations: number;
  bytes: number;
  /** A batch may have this many instances however long they take, if that is safe and no batch has failed. */
  leastBatch?: number;
  /** Compiles, which is not timed. */
  prepare(gpu: Gpu): Promise<Runner<Part>>;
  onCpu(first: number, count: number): Promise<Part>;
}

/** The size of the next batch of each kind of work. */
const paces = new RecentlyUsed<{ size: number; hasFailed?: boolean }>();

/** When the device last finished a batch. Time spent waiting for other batches is not this one's. */
let lastFinished = 0;

async function timedBatch<Part>(
  gpu: Gpu,
  work: Work<Part>,
  first: number,
): Promise<{ count: number; finish(): Promise<Part> }> {
  const run = await work.prepare(gpu);
  const pace = paces.obtain(work.key, () => ({ size: FIRST_OPERATIONS / work.operations }));
  const least = pace.hasFailed ? 0 : Math.min(work.leastBatch ?? 0, SAFE_OPERATIONS / work.operations);
  const allowed = Math.min(Math.max(pace.size, least), MOST_INSTANCES, MOST_BYTES / work.bytes);
  const size = WORKGROUP * Math.max(1, Math.floor(allowed / WORKGROUP));
  // Batches of equal size can use each other's buffers.
  const rest = work.count - first;
  const count = Math.ceil(rest / Math.ceil(rest / size));
  const started = performance.now();
  try {
    const { finish } = await run(first, count);
    const elapsed = performance.now() - Math.max(started, lastFinished);
    const factor = Math.min(BATCH_MILLISECONDS / elapsed, MOST_GROWTH);
    // Batches in flight together may be reported together, so only the whole wait can justify a larger one.
    const sure = Math.min(factor, (2 * BATCH_MILLISECONDS) / (performance.now() - started));
    pace.size = factor < 1 ? count * Math.max(factor, 1 / MOST_GROWTH) : Math.max(size, count * sure);
    lastFinished = performance.now();
    return { count, finish };
  } catch (error) {
    // A batch that was too large or too slow may be what failed.
    if (error instanceof DeviceFailure) Object.assign(pace, { size: size / 4, hasFailed: true });
    throw error;
  }
}

/** The parts of the result, in order. A batch that fails is run again; if that fails, the CPU does what is left. */
export async function runInBatches<Part>(work: Work<Part>, options: GpuOptions): Promise<Part[]> {
  const parts: Promise<Part>[] = [];
  for (let first = 0; first < work.count; ) {
    work.signal?.throwIfAborted();
    const rest = work.count - first;
    const { count, finish } = await onGpu(
      options,
      (gpu) => timedBatch(gpu, work, first),
      async () => ({ count: rest, finish: () => work.onCpu(first, rest) }),
    );
    // The CPU finishes one batch while the device runs the next.
    const part = finish();
    part.catch(() => undefined);
    await parts.at(-1);
    parts.push(part);
    first += count;
  }
  const done = await Promise.all(parts);
  work.signal?.throwIfAborted();
  return done;
}
