/** Keeps several rounds in flight and hands them on in order. */
import type { Round } from "./plan.ts";

export interface Schedule {
  /** Rounds to keep in flight. */
  concurrency: number;
  compute: (number: number, signal: AbortSignal) => Promise<Round>;
  /** Whether no further round is needed. */
  over: () => boolean;
  /** Whether a round is worth starting ahead of time. */
  expects: (number: number) => boolean;
  take: (round: Round, number: number) => unknown;
  first: number;
  /** The difference between the numbers of successive rounds. */
  stride: number;
  signal?: AbortSignal;
}

export async function drive({
  concurrency,
  compute,
  over,
  expects,
  take,
  first,
  stride,
  signal,
}: Schedule): Promise<void> {
  const leftovers = new AbortController();
  const stop = (): void => leftovers.abort(signal?.reason);
  signal?.addEventListener("abort", stop);
  const inFlight: Promise<Round>[] = [];
  try {
    for (let number = first; !over(); number += stride) {
      signal?.throwIfAborted();
      while (inFlight.length === 0 || (inFlight.length < concurrency && expects(number + inFlight.length * stride))) {
        const round = compute(number + inFlight.length * stride, leftovers.signal);
        // A failure is raised when its turn comes; until then it must not count as unhandled.
        round.catch(() => undefined);
        inFlight.push(round);
      }
      await take(await (inFlight.shift() as Promise<Round>), number);
    }
  } finally {
    signal?.removeEventListener("abort", stop);
    leftovers.abort();
  }
}
