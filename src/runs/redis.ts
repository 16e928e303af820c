/**
 * What a run and its workers agree on in Redis. A run is a key that holds its recipe and expires unless the run is alive.
 * A BullMQ job names a run and a round. Workers push what they compute on the run's list of results.
 */
import type { Redis } from "ioredis";
import { ComputationError, InputError } from "../core/errors.ts";
import type { Cut } from "../sample/plan.ts";
import type { Recipe } from "./recipe.ts";

export const QUEUE_NAME = "corank";

export interface RoundJob {
  run: string;
  round: number;
}

export interface PostedRun {
  release: string;
  recipe: Recipe;
  resumed?: Cut;
  /** `digestOf` the outline, which each worker's own plan must match. */
  digest: string;
}

export const runKey = (run: string): string => `corank:run:${run}`;
export const resultsKey = (run: string): string => `corank:results:${run}`;

/** How long Redis keeps what a run that was killed has left. */
export const EXPIRY_SECONDS = 600;

/** A result is its round's number as a double, then the round's bytes. A refusal is −1, then the reason. */
export function packResult(round: number, payload: Buffer): Buffer {
  const number = Buffer.alloc(8);
  number.writeDoubleLE(round);
  return Buffer.concat([number, payload]);
}

export const unpackResult = (bytes: Buffer): { round: number; payload: Buffer } => ({
  round: bytes.readDoubleLE(),
  payload: bytes.subarray(8),
});

export const REFUSAL = -1;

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
