/** Keeps several rounds in flight and adds them up in order. */

import type { PointBatch } from "./points.ts";
import type { Round } from "./round.ts";
import type { Tally } from "./tally.ts";

/** Where rounds come from: a plan, or a queue of workers. */
export interface RoundSupply {
  /** Rounds to keep in flight. It may change during a run. */
  readonly concurrency: number;
  round(number: number, signal: AbortSignal): Promise<Round>;
  /** Told when a round has been taken. */
  release?(round: Round): void;
}

/** Runs until the tally is over. `taken` gets each round with the points that it added, and is waited for. */
export async function drive(
  tally: Tally,
  supply: RoundSupply,
  taken: (points: PointBatch[], round: Round) => unknown,
  signal?: AbortSignal,
): Promise<void> {
  const leftovers = new AbortController();
  const stop = (): void => leftovers.abort(signal?.reason);
  signal?.addEventListener("abort", stop);
  const inFlight: Promise<Round>[] = [];
  const next = (): number => tally.rounds + inFlight.length;
  try {
    while (!tally.over) {
      signal?.throwIfAborted();
      while (inFlight.length === 0 || (inFlight.length < supply.concurrency && tally.expects(next()))) {
        const round = supply.round(next(), leftovers.signal);
        // A failure is raised when its turn comes; until then it must not count as unhandled.
        round.catch(() => undefined);
        inFlight.push(round);
      }
      const round = await (inFlight.shift() as Promise<Round>);
      await taken(tally.take(round), round);
      supply.release?.(round);
    }
  } finally {
    signal?.removeEventListener("abort", stop);
    leftovers.abort();
  }
}
