/**
 * What a run and its workers agree on in Redis. A run is a key that holds its description and expires unless the run
 * is alive. A BullMQ job names a run and a block. Workers add their replies to the run's stream, where each stays until
 * the run has it. So every command can be sent again after a dropped connection, which is what the client does.
 */
import type { Redis } from "ioredis";
import { ComputationError, InputError } from "../core/errors.ts";

export const QUEUE_NAME = "corank";

export interface BlockJob {
  run: string;
  /** The number of the block. */
  round: number;
  /** In base 64, since a job is JSON. */
  input?: string;
}

export const runKey = (run: string): string => `corank:run:${run}`;
export const repliesKey = (run: string): string => `corank:replies:${run}`;

/** A reply has one field: a block's number with its result, or this with the reason why a worker declines the run. */
export const DECLINED = "declined";

/** How long Redis keeps what a run that was killed has left. */
export const EXPIRY_SECONDS = 600;

/** A block that has outlived this many workers is more likely their killer than unlucky. */
export const MOST_WORKERS_LOST = 4;

const RETRY_MILLISECONDS = 500;

/** A server that stays away this long is taken to be gone. */
const RETRIES = 40;

export interface Connection {
  bullmq: typeof import("bullmq");
  redis: Redis;
  /** The server without any password, for messages. */
  address: string;
  /** Rejects with a `ComputationError` when the server is gone for good. */
  lost: Promise<never>;
}

export async function connect(url: string): Promise<Connection> {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.host || !["redis:", "rediss:"].includes(parsed.protocol)) {
    throw new InputError("--queue needs a URL such as redis://localhost:6379");
  }
  const [bullmq, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]).catch(() => {
    throw new ComputationError("a queue needs two more packages: npm install bullmq ioredis@5");
  });
  let reached = false;
  let cause = "";
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (tries) => (reached && tries <= RETRIES ? RETRY_MILLISECONDS : null),
  });
  redis.on("error", (error) => {
    cause = error.message || String((error as NodeJS.ErrnoException).code);
  });
  const failure = (): ComputationError => new ComputationError(`cannot reach Redis at ${parsed.host}: ${cause}`);
  await redis.connect().catch(() => {
    throw failure();
  });
  reached = true;
  const lost = new Promise<never>((_, reject) => redis.once("end", () => reject(failure())));
  lost.catch(() => undefined);
  return { bullmq, redis, address: parsed.host, lost };
}
