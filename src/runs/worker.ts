/** Computes rounds for the runs posted on a queue. Nothing read from Redis is trusted, and none of it is code. */
import { version } from "../../package.json";
import { InputError } from "../core/errors.ts";
import { RecentlyUsed } from "../core/recently-used.ts";
import type { Plan } from "../sample/plan.ts";
import { checkedCut, checkedRecipe, digestOf, planOf } from "./recipe.ts";
import {
  connect,
  EXPIRY_SECONDS,
  packResult,
  QUEUE_NAME,
  REFUSAL,
  type RoundJob,
  resultsKey,
  runKey,
} from "./redis.ts";
import { encodeRound } from "./round-bytes.ts";

/** One round is computed while the last is sent. */
const JOBS_AT_ONCE = 2;

/** A dead worker's job is handed on after the lock and one check; a round may lose its worker any number of times. */
const LOCKING = { lockDuration: 5000, stalledInterval: 2000, maxStalledCount: Number.MAX_SAFE_INTEGER };

/** Runs whose plans are kept. */
const PLANS_KEPT = 4;

function checkedJob(data: unknown): RoundJob {
  const { run, round } = Object(data);
  if (typeof run === "string" && /^[\w-]{1,64}$/.test(run) && Number.isSafeInteger(round) && round >= 0)
    return { run, round };
  throw new InputError("a job must name a run and the number of a round");
}

async function planOfPosted(text: string, onWarning: (message: string) => void): Promise<Plan> {
  const { release, recipe, resumed, digest } = Object(JSON.parse(text));
  if (release !== version)
    throw new InputError(`it has corank ${version}, and the run needs ${JSON.stringify(release)}`);
  const plan = await planOf(checkedRecipe(recipe), { onWarning, resumed: resumed && checkedCut(resumed) });
  if (digestOf(plan.outline) !== digest) throw new InputError("its plan of the run differs from the posted one");
  return plan;
}

/** Works until `signal` aborts, then finishes the rounds in hand. */
export async function work(url: string, signal: AbortSignal, say: (message: string) => void): Promise<void> {
  const { bullmq, redis, address, lost } = await connect(url);
  const plans = new RecentlyUsed<Promise<Plan>>(PLANS_KEPT);

  const compute = async ({ run, round }: RoundJob): Promise<Buffer> => {
    const plan = await plans.obtain(run, async () => planOfPosted((await redis.get(runKey(run))) ?? "", say));
    if (round >= plan.outline.rounds) throw new InputError(`the run has no round ${round}`);
    return packResult(round, encodeRound(await plan.round(round)));
  };

  const process = async ({ data }: { data: unknown }): Promise<void> => {
    const job = checkedJob(data);
    if (!(await redis.exists(runKey(job.run)))) return;
    const result = await compute(job).catch((error: Error) => {
      say(`refused a job: ${error.message}`);
      return packResult(REFUSAL, Buffer.from(error.message));
    });
    await redis.multi().rpush(resultsKey(job.run), result).expire(resultsKey(job.run), EXPIRY_SECONDS).exec();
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
