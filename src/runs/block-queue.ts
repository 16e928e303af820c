/** The blocks of a run, computed by `corank worker` processes. */
import { randomUUID } from "node:crypto";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { version } from "../../package.json";
import { ComputationError } from "../core/errors.ts";
import type { Block, BlockSupply } from "./kind.ts";
import {
  type BlockJob,
  type Connection,
  connect,
  DECLINED,
  EXPIRY_SECONDS,
  MOST_WORKERS_LOST,
  QUEUE_NAME,
  repliesKey,
  runKey,
} from "./redis.ts";

/** Enough to keep a worker busy while an earlier block is late. */
const BLOCKS_PER_WORKER = 4;

/** How often the run renews its key, counts its workers and looks after its jobs. */
const HEARTBEAT_SECONDS = 2;

/** Redis answers at every heartbeat, so a connection that is silent for this long was dropped without notice. */
const SILENCE_SECONDS = 15 * HEARTBEAT_SECONDS;

/** The client's own `socketTimeout` would keep the process alive after the run. */
function reconnectWhenSilent(client: Redis): void {
  let heard = 0;
  const timer = setInterval(() => {
    if (client.status === "ready" && client.stream.bytesRead === heard) client.disconnect(true);
    heard = client.stream?.bytesRead;
  }, 1000 * SILENCE_SECONDS).unref();
  client.once("end", () => clearInterval(timer));
}

/** A block that fails may do better on another worker. Its failure is kept until the run has read it. */
const JOB_OPTIONS = { attempts: 3, backoff: 1000, removeOnComplete: true, removeOnFail: { age: EXPIRY_SECONDS } };

interface Waiting {
  job: BlockJob;
  resolve(result: Uint8Array): void;
  reject(error: Error): void;
}

export class BlockQueue implements BlockSupply {
  concurrency = BLOCKS_PER_WORKER;
  readonly #id = randomUUID();
  readonly #connection: Connection;
  readonly #listener: Redis;
  readonly #queue: Queue<BlockJob>;
  readonly #warn: (message: string) => void;
  readonly #waiting = new Map<number, Waiting>();
  readonly #reasons = new Set<string>();
  #lastReply = "0";
  #failure?: Error;

  private constructor(connection: Connection, warn: (message: string) => void) {
    this.#connection = connection;
    this.#warn = warn;
    this.#listener = connection.redis.duplicate({ lazyConnect: false }).on("error", () => undefined);
    this.#queue = new connection.bullmq.Queue<BlockJob>(QUEUE_NAME, { connection: connection.redis });
    this.#queue.on("error", () => undefined);
    for (const client of [connection.redis, this.#listener]) reconnectWhenSilent(client);
  }

  static async post(url: string, kind: string, run: object, warn: (message: string) => void): Promise<BlockQueue> {
    const connection = await connect(url);
    const queue = new BlockQueue(connection, warn);
    const posted = JSON.stringify({ ...run, release: version, kind });
    // Jobs follow on the same connection, so none is ahead of its run.
    const watch = connection.redis.set(runKey(queue.#id), posted, "EX", EXPIRY_SECONDS).then(() => queue.#watch());
    Promise.race([watch, connection.lost]).catch((error) => queue.#fail(error));
    return queue;
  }

  compute({ number, input }: Block, signal?: AbortSignal): Promise<Uint8Array> {
    const abort = (): void => this.#reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    return new Promise<Uint8Array>((resolve, reject) => {
      if (this.#failure) throw this.#failure;
      const job = { run: this.#id, round: number, input: Buffer.from(input).toString("base64") };
      this.#waiting.set(number, { job, resolve, reject });
      this.#add(job);
    }).finally(() => signal?.removeEventListener("abort", abort));
  }

  /** Withdraws the run. Workers drop any job of it that is left, once its key is gone. */
  async close(): Promise<void> {
    const { redis, lost } = this.#connection;
    this.#listener.disconnect();
    if (redis.status === "ready") {
      const keys = redis.del(runKey(this.#id), repliesKey(this.#id));
      const jobs = [...this.#waiting.keys()].map((number) => this.#queue.remove(this.#jobId(number)));
      // What cannot be removed expires.
      await Promise.race([Promise.allSettled([keys, ...jobs]), lost.catch(() => undefined)]);
    }
    redis.disconnect();
  }

  #jobId(number: number): string {
    return `${this.#id}-${number}`;
  }

  /** BullMQ ignores a job whose name it already has. */
  #add(job: BlockJob): void {
    this.#queue
      .add("round", job, { ...JOB_OPTIONS, jobId: this.#jobId(job.round) })
      .catch((error) => this.#fail(error));
  }

  #reject(error: Error): void {
    this.#failure ??= error;
    for (const { reject } of this.#waiting.values()) reject(this.#failure);
  }

  /** Takes an error of Redis or of its client. */
  #fail(error: Error): void {
    const { address } = this.#connection;
    const message = /connection is closed/i.test(error.message)
      ? `lost the connection to Redis at ${address}`
      : `Redis at ${address} failed: ${error.message}`;
    this.#reject(error instanceof ComputationError ? error : new ComputationError(message));
  }

  async #watch(): Promise<never> {
    const { redis, address } = this.#connection;
    for (let idle = false; ; ) {
      const beat = performance.now() + 1000 * HEARTBEAT_SECONDS;
      while (performance.now() < beat) await this.#receive(beat - performance.now());
      if (!(await redis.expire(runKey(this.#id), EXPIRY_SECONDS)))
        throw new ComputationError(`Redis at ${address} has lost the run`);
      await this.#lookAfterJobs();
      const workers = await this.#queue.getWorkersCount();
      this.concurrency = BLOCKS_PER_WORKER * Math.max(1, workers);
      if (workers === 0 && !idle)
        this.#warn(`waiting for a worker on ${address}: start one with "corank worker --queue URL"`);
      idle = workers === 0;
    }
  }

  /** Ends the run if a block has failed for good, and posts again any that has gone without a result. */
  async #lookAfterJobs(): Promise<void> {
    const numbers = [...this.#waiting.keys()];
    const states = await Promise.all(numbers.map((number) => this.#queue.getJobState(this.#jobId(number))));
    // A worker replies before its job ends, so after this a job that has ended with a result is not waited for.
    await this.#receive(0);
    for (const [k, number] of numbers.entries()) {
      const waiting = this.#waiting.get(number);
      if (waiting && states[k] === "unknown") this.#add(waiting.job);
      if (!waiting || states[k] !== "failed") continue;
      const job = await this.#queue.getJob(this.#jobId(number));
      throw new ComputationError(
        job && job.stalledCounter >= MOST_WORKERS_LOST
          ? `${MOST_WORKERS_LOST} workers died or hung while they held block ${number} of the run; check their memory`
          : `the workers failed on block ${number} of the run: ${job?.failedReason}`,
      );
    }
  }

  /** Takes all replies, waiting so long for the first. A block may come twice, if its worker was taken for dead. */
  async #receive(milliseconds: number): Promise<void> {
    const key = repliesKey(this.#id);
    // To Redis, 0 means for ever.
    const wait = Math.max(1, Math.ceil(milliseconds));
    const streams = await this.#listener.xreadBuffer("BLOCK", wait, "STREAMS", key, this.#lastReply);
    const replies = streams?.[0][1] ?? [];
    for (const [id, [field, value]] of replies) {
      this.#lastReply = id.toString();
      if (field.toString() === DECLINED) this.#declined(value.toString());
      const number = Number(field.toString());
      this.#waiting.get(number)?.resolve(value);
      this.#waiting.delete(number);
    }
    if (replies.length > 0) await this.#listener.xdel(key, ...replies.map(([id]) => id));
  }

  #declined(reason: string): void {
    if (!this.#reasons.has(reason)) this.#warn(`a worker cannot take part, so the run waits for others: ${reason}`);
    this.#reasons.add(reason);
  }
}
