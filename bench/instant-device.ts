/**
 * Replays a run from a device that takes no time, which leaves the host's share of it. It wraps Dawn's classes, so it serves
 * any call that runs in batches. A batch is known by what it uploads. One that is known is still uploaded and encoded, but
 * not run, and reads back what it gave before.
 */
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

export interface Replay {
  seconds: number;
  readBacks: ArrayBuffer[];
}

/** Runs `action` until the device has nothing new to do, and gives that run. Each read-back takes `delay` milliseconds. */
export type Replayer = (action: () => Promise<unknown>, delay: number) => Promise<Replay>;

/** Batches grow eightfold at a time to their largest size, and each size has to be recorded. */
const MOST_RUNS = 8;

/** The settings of a batch count whole. Of other data the end is enough, and a schedule, which may vary, ends in zeros. */
const TAIL_BYTES = 256;
const UNIFORM_USAGE = 64;

type Method = (this: GPUBuffer, ...args: never[]) => unknown;

/** Lends `use` a replayer, and then gives WebGPU its own methods back. */
export async function withInstantDevice<T>(use: (replay: Replayer) => Promise<T>): Promise<T> {
  const classes = (await import("webgpu")).globals as Record<string, { prototype: Record<string, Method> }>;
  const undo: (() => void)[] = [];
  const wrap = (type: string, name: string, wrapper: (own: CallableFunction, self: GPUBuffer) => Method): void => {
    const { prototype } = classes[type];
    const own = prototype[name];
    prototype[name] = function (...args) {
      return wrapper(own.bind(this), this).apply(this, args);
    };
    undo.push(() => Object.assign(prototype, { [name]: own }));
  };

  /** By batch, and then by length. Those of the run under way are kept apart, as they may be incomplete. */
  const recorded = new Map<string, Map<number, ArrayBuffer>>();
  const fresh: typeof recorded = new Map();
  const batchOf = new WeakMap<GPUBuffer, string>();
  const recordingOf = (buffer: GPUBuffer) => recorded.get(batchOf.get(buffer) ?? "");
  let [uploads, batch, latency] = [createHash("sha1"), "", 0];
  let readBacks: ArrayBuffer[] = [];

  // While the real device works the clock stands still, so that batches get the sizes that an instant one would give.
  const now = performance.now.bind(performance);
  let stoppedAt: number | undefined;
  performance.now = () => stoppedAt ?? now();
  undo.push(() => Reflect.deleteProperty(performance, "now"));

  wrap("GPUQueue", "writeBuffer", (own) => (buffer: GPUBuffer, at: number, data: ArrayBuffer, ...range: number[]) => {
    const bytes = new Uint8Array(data, ...range);
    uploads.update(buffer.usage & UNIFORM_USAGE ? bytes : bytes.subarray(-TAIL_BYTES));
    return own(buffer, at, data, ...range);
  });
  wrap("GPUDevice", "createBindGroup", (own) => (descriptor: GPUBindGroupDescriptor) => {
    batch = uploads.copy().digest("hex");
    for (const { resource } of descriptor.entries) batchOf.set((resource as GPUBufferBinding).buffer, batch);
    return own(descriptor);
  });
  wrap("GPUCommandEncoder", "copyBufferToBuffer", (own) => (...args: [GPUBuffer, number, GPUBuffer]) => {
    batch = batchOf.get(args[0]) ?? "";
    batchOf.set(args[2], batch);
    return own(...args);
  });
  wrap("GPUQueue", "submit", (own) => (commands: GPUCommandBuffer[]) => {
    uploads = createHash("sha1");
    if (!recorded.has(batch)) stoppedAt ??= now();
    return own(recorded.has(batch) ? [] : commands);
  });
  wrap("GPUBuffer", "mapAsync", (own, buffer) => (...args) => {
    if (!recordingOf(buffer)) return own(...args);
    return latency > 0 ? sleep(latency) : Promise.resolve();
  });
  wrap("GPUBuffer", "getMappedRange", (own, buffer) => (at: number, bytes: number) => {
    const known = recordingOf(buffer)?.get(bytes);
    if (known) return readBacks[readBacks.push(known) - 1];
    const [key, contents] = [batchOf.get(buffer) ?? "", own(at, bytes)];
    fresh.set(key, (fresh.get(key) ?? new Map()).set(bytes, contents.slice(0)));
    return contents;
  });

  const replay: Replayer = async (action, delay) => {
    latency = delay;
    for (let run = 0; run < MOST_RUNS; run++) {
      [readBacks, stoppedAt] = [[], undefined];
      const started = now();
      await action();
      if (stoppedAt === undefined) return { seconds: (now() - started) / 1000, readBacks };
      for (const [key, contents] of fresh) recorded.set(key, contents);
      fresh.clear();
    }
    throw new Error("the batches differ from run to run, so they cannot be replayed");
  };
  try {
    return await use(replay);
  } finally {
    for (const restore of undo) restore();
  }
}
