/** The rounds of a run, computed by `corank worker` processes. */
import { randomUUID } from "node:crypto";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { version } from "../../package.json";
import { ComputationError } from "../core/errors.ts";
import type { RoundSupply } from "../sample/drive.ts";
import type { Outline } from "../sample/plan.ts";
import type { Round } from "../sample/round.ts";
import { digestOf } from "./recipe.ts";
import {
  type Connection,
  connect,
  EXPIRY_SECONDS,
  type PostedRun,
  QUEUE_NAME,
  REFUSAL,
  type RoundJob,
  resultsKey,
  runKey,
  unpackResult,
} from "./redis.ts";
import { decodeRound } from "./round-bytes.ts";

/** Enough to keep a worker busy while an earlier round is late. */
const ROUNDS_PER_WORKER = 4;

/** How often the run renews its key and counts its workers. */
const HEARTBEAT_SECONDS = 2;

/** A job fails only if Redis does, so a few more tries are enough. */
const JOB_OPTIONS = { attempts: 5, backoff: 1000, removeOnComplete: true, removeOnFail: true };

export class QueuedRun implements RoundSupply {
  concurrency = ROUNDS_PER_WORKER;
  readonly #id = randomUUID();
  readonly #connection: Connection;
  readonly #listener: Redis;
  readonly #queue: Queue<RoundJob>;
  readonly #outline: Outline;
  readonly #waiting = new Map<number, { resolve: (round: Round) => void; reject: (error: Error) => void }>();
  #failure?: Error;

  private constructor(connection: Connection, outline: Outline) {
    this.#connection = connection;
    this.#outline = outline;
    this.#listener = connection.redis.duplicate({ lazyConnect: false }).on("error", () => undefined);
    this.#queue = new connection.bullmq.Queue<RoundJob>(QUEUE_NAME, { connection: connection.redis });
    this.#queue.on("error", () => undefined);
  }

  static async post(
    url: string,
    { recipe, resumed }: Pick<PostedRun, "recipe" | "resumed">,
    outline: Outline,
    warn: (message: string) => void,
  ): Promise<QueuedRun> {
    const run = new QueuedRun(await connect(url), outline);
    const options = { ...recipe.options, seed: outline.seed, backend: outline.backend.kind };
    const posted: PostedRun = { release: version, recipe: { ...recipe, options }, resumed, digest: digestOf(outline) };
    await run.#connection.redis.set(runKey(run.#id), JSON.stringify(posted), "EX", EXPIRY_SECONDS);
    Promise.race([run.#listen(warn), run.#connection.lost]).catch((error) => run.#fail(error));
    return run;
  }

  round(number: number, signal: AbortSignal): Promise<Round> {
    const abort = (): void => this.#fail(signal.reason);
    signal.addEventListener("abort", abort);
    return new Promise<Round>((resolve, reject) => {
      if (this.#failure) reject(this.#failure);
      this.#waiting.set(number, { resolve, reject });
      this.#queue.add("round", { run: this.#id, round: number }, JOB_OPTIONS).catch((error) => this.#fail(error));
    }).finally(() => signal.removeEventListener("abort", abort));
  }

  /** Withdraws the run. Workers drop its remaining jobs once its key is gone. */
  async close(): Promise<void> {
    const { redis } = this.#connection;
    this.#listener.disconnect();
    if (redis.status === "ready") await redis.del(runKey(this.#id), resultsKey(this.#id));
    redis.disconnect();
  }

  #fail(error: Error): void {
    const lost = /connection is closed/i.test(error?.message);
    this.#failure ??= lost
      ? new ComputationError(`lost the connection to Redis at ${this.#connection.address}`)
      : error;
    for (const { reject } of this.#waiting.values()) reject(this.#failure);
  }

  async #listen(warn: (message: string) => void): Promise<never> {
    const { redis, address } = this.#connection;
    for (let beat = performance.now(), idle = false; ; ) {
      const [, bytes] = (await this.#listener.blpopBuffer(resultsKey(this.#id), HEARTBEAT_SECONDS)) ?? [];
      if (bytes) this.#receive(bytes);
      if (performance.now() - beat < 1000 * HEARTBEAT_SECONDS) continue;
      beat = performance.now();
      if (!(await redis.expire(runKey(this.#id), EXPIRY_SECONDS)))
        throw new ComputationError(`Redis at ${address} has lost the run`);
      const workers = await this.#queue.getWorkersCount();
      this.concurrency = ROUNDS_PER_WORKER * Math.max(1, workers);
      if (workers === 0 && !idle)
        warn(`waiting for a worker on ${address}: start one with "corank worker --queue URL"`);
      idle = workers === 0;
    }
  }

  /** A round may come twice, if its worker died between sending it and finishing the job. */
  #receive(bytes: Buffer): void {
    const { round, payload } = unpackResult(bytes);
    if (round === REFUSAL) throw new ComputationError(`a worker refused the run: ${payload.toString()}`);
    this.#waiting.get(round)?.resolve(decodeRound(payload, this.#outline));
    this.#waiting.delete(round);
  }
}
