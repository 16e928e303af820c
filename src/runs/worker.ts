/** Computes blocks for the runs posted on a queue. Nothing read from Redis is trusted, and none of it is code. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Job } from "bullmq";
import { version } from "../../package.json";
import { InputError } from "../core/errors.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import { type BlockSupply, type Kinds, kindNamed, UNNAMED_KIND } from "./kind.ts";
import {
  type BlockJob,
  connect,
  DECLINED,
  EXPIRY_SECONDS,
  MOST_WORKERS_LOST,
  QUEUE_NAME,
  repliesKey,
  runKey,
} from "./redis.ts";

/** One block is computed while the last is sent. */
const JOBS_AT_ONCE = 2;

/** A dead worker's job is handed on after the lock and one check. */
const LOCKING = { lockDuration: 5000, stalledInterval: 2000, maxStalledCount: MOST_WORKERS_LOST - 1 };

/** A worker that hands a job back rests for about as long as a block takes, so that another gets it. */
const REST_MILLISECONDS = 500;

/** Runs for which a worker stays prepared. */
const RUNS_KEPT = 4;

function checkedJob(data: unknown): Required<BlockJob> {
  const { run, round, input = "" } = Object(data);
  const isRun = typeof run === "string" && /^[\w-]{1,64}$/.test(run);
  if (isRun && Number.isSafeInteger(round) && round >= 0 && typeof input === "string") return { run, round, input };
  throw new InputError("a job must name a run and the number of a block");
}

type Prepared = Pick<BlockSupply, "compute">;

async function prepare(kinds: Kinds, text: string, say: (message: string) => void): Promise<Prepared> {
  const { release, kind = UNNAMED_KIND, ...posted } = Object(JSON.parse(text));
  if (release !== version)
    throw new InputError(`it has corank ${version}, and the run needs ${JSON.stringify(release)}`);
  return (await kindNamed(kinds, kind)).prepare(posted, say);
}

/** Works until `signal` aborts, then finishes the blocks in hand. */
export async function work(
  url: string,
  kinds: Kinds,
  signal: AbortSignal,
  say: (message: string) => void,
): Promise<void> {
  const { bullmq, redis, address, lost } = await connect(url);
  const runs = new RecentlyUsed<Promise<Prepared | undefined>>(RUNS_KEPT);

  const reply = async (run: string, field: number | string, value: Buffer | string): Promise<void> => {
    const key = repliesKey(run);
    await redis.multi().xadd(key, "*", field, value).expire(key, EXPIRY_SECONDS).exec();
  };

  /** Undefined if this worker cannot take part, which may be no fault of the run: another may have what it lacks. */
  const join = async (run: string): Promise<Prepared | undefined> => {
    const text = await redis.get(runKey(run));
    try {
      return text === null ? undefined : await prepare(kinds, text, say);
    } catch (error) {
      say(`refused a job: ${(error as Error).message}`);
      await reply(run, DECLINED, (error as Error).message).catch(() => undefined);
      return undefined;
    }
  };

  const process = async (job: Job, token?: string): Promise<void> => {
    const { run, round: number, input } = checkedJob(job.data);
    if (!(await redis.exists(runKey(run)))) return;
    const prepared = await runs.obtain(run, () => join(run));
    if (!prepared) {
      // This puts the job at the back of the queue, where it keeps no other run waiting.
      await job.moveToDelayed(Date.now(), token);
      await sleep(REST_MILLISECONDS);
      throw new bullmq.DelayedError();
    }
    const result = await prepared.compute({ number, input: Buffer.from(input, "base64") });
    if (await redis.exists(runKey(run))) await reply(run, number, Buffer.from(result));
  };

  const worker = new bullmq.Worker(QUEUE_NAME, process, { connection: redis, concurrency: JOBS_AT_ONCE, ...LOCKING });
  worker.on("failed", (_, error) => say(`refused a job: ${error.message}`));
  // Connection errors repeat while Redis is away; `lost` reports the one that lasts.
  worker.on("error", () => undefined);
  say(`working for the queue at ${address}`);
  try {
    const stopped = new Promise((resolve) => (signal.aborted ? resolve(0) : signal.addEventListener("abort", resolve)));
    await Promise.race([stopped.then(() => worker.close()), lost]);
  } finally {
    void worker.close(true).catch(() => undefined);
    redis.disconnect();
  }
}
