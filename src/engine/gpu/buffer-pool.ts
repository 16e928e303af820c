/** Lends device buffers to batches. A fresh buffer must be cleared and paged in, which can cost more than its batch. */
import { type Gpu, Usage } from "./device.ts";

const STORAGE = Usage.storage | Usage.copySource | Usage.copyTarget;

/** Buffers that no batch has asked for in this time are destroyed. */
const IDLE_MILLISECONDS = 3000;

/** Three batches in flight have ten buffers each. */
const MOST_IDLE = 36;

/** A buffer is not lent for a need that is this many times smaller, since a larger need may follow. */
const MOST_EXCESS = 4;

interface Pool {
  /** The longest unused first. */
  idle: GPUBuffer[];
  timer?: ReturnType<typeof setTimeout>;
}

const pools = new WeakMap<Gpu, Pool>();

/** Up to the next quarter of an octave, so that batches of nearly the same size fit each other's buffers. */
function roundedUp(bytes: number): number {
  const unit = 2 ** Math.max(4, Math.floor(Math.log2(bytes)) - 2);
  return unit * Math.max(1, Math.ceil(bytes / unit));
}

function destroyAll(buffers: readonly GPUBuffer[]): void {
  for (const buffer of buffers) buffer.destroy();
}

/** The buffers of one batch. They may be larger than asked for, and hold anything. */
export class Loan {
  readonly #gpu: Gpu;
  readonly #pool: Pool;
  readonly #taken: GPUBuffer[] = [];

  constructor(gpu: Gpu) {
    this.#gpu = gpu;
    this.#pool = pools.get(gpu) ?? { idle: [] };
    pools.set(gpu, this.#pool);
  }

  take(bytes: number, usage: number = STORAGE): GPUBuffer {
    const { idle } = this.#pool;
    const size = roundedUp(bytes);
    const fitting = idle.filter((one) => one.usage === usage && one.size >= bytes && one.size <= MOST_EXCESS * size);
    const [best] = fitting.sort((a, b) => a.size - b.size);
    const buffer = best ? idle.splice(idle.indexOf(best), 1)[0] : this.#gpu.buffer(size, usage);
    this.#taken.push(buffer);
    return buffer;
  }

  /** A buffer of at least `bytes` that begins with `data`. */
  fill(data: ArrayBufferView, usage: number = STORAGE, bytes = data.byteLength): GPUBuffer {
    const buffer = this.take(bytes, usage | Usage.copyTarget);
    this.#gpu.device.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength);
    return buffer;
  }

  giveBack(): void {
    const pool = this.#pool;
    pool.idle.push(...this.#taken.splice(0));
    destroyAll(pool.idle.splice(0, pool.idle.length - MOST_IDLE));
    clearTimeout(pool.timer);
    pool.timer = setTimeout(() => destroyAll(pool.idle.splice(0)), IDLE_MILLISECONDS);
    // In Node a timer is an object, and would keep the process alive.
    (pool.timer as { unref?(): void }).unref?.();
  }

  /** After a failure: the buffers may be invalid, and the device may need their memory. */
  forfeit(): void {
    destroyAll([...this.#taken.splice(0), ...this.#pool.idle.splice(0)]);
  }
}
