/** Takes a stream of blocks to their results, in order and with only a few in memory. */
import { setImmediate } from "node:timers/promises";
import { InputError } from "../core/errors.ts";
import type { BlockSupply } from "./kind.ts";
import { decodeLink, encodeLink, hashWith, type Link, lastLink, NO_INPUT } from "./link.ts";
import type { RunParts } from "./long-run.ts";

export interface BlockStream {
  /** The input of every block of the run, other shards' too. It must be cut at the same places each time. */
  inputs: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  /** Computes blocks where there is no queue. */
  here: BlockSupply;
  /** Gets the results of this shard in order, first those in the journal, and is waited for. */
  take(result: Uint8Array, number: number): unknown;
  signal?: AbortSignal;
}

/** Resolves to false if `signal` stopped it. If the input fails, the blocks before the fault are finished first. */
export async function takeBlocks({ shard, journal, queue }: RunParts, stream: BlockStream): Promise<boolean> {
  const { inputs, here, take, signal } = stream;
  const supply = queue ?? here;
  const leftovers = new AbortController();
  const stop = (): void => leftovers.abort(signal?.reason);
  const inFlight: { number: number; link: Promise<Link> }[] = [];
  let replays = journal !== undefined;
  let inputFault: { error: unknown } | undefined;

  async function* untilFault(): AsyncGenerator<Uint8Array> {
    try {
      yield* inputs;
    } catch (error) {
      inputFault = { error };
    }
  }

  /** The journal's next result, which must be of this input, or undefined from where the journal ends. */
  const replay = (before: Buffer, after: Buffer): Uint8Array | undefined => {
    const record = replays ? journal?.next() : undefined;
    replays = record !== undefined;
    if (!record) return undefined;
    const link = decodeLink(record);
    if (link.before.equals(before) && link.after.equals(after)) return link.result;
    throw new InputError(`cannot resume: ${journal?.path} was made with other input`);
  };

  const takeUntilFewerThan = async (most: () => number): Promise<void> => {
    while (inFlight.length >= most()) {
      const link = await inFlight[0].link;
      journal?.append(encodeLink(link));
      await take(link.result, inFlight[0].number);
      inFlight.shift();
    }
  };

  signal?.addEventListener("abort", stop);
  try {
    let [hash, count] = [NO_INPUT, 0];
    for await (const input of untilFault()) {
      // The event loop turns, so that Ctrl-C is heard while blocks are skipped or replayed.
      await setImmediate();
      signal?.throwIfAborted();
      const [number, before, after] = [count++, hash, hashWith(hash, input)];
      hash = after;
      if (number % shard.of !== shard.index) continue;
      const known = replay(before, after);
      if (known) {
        await take(known, number);
        continue;
      }
      const link = supply.compute({ number, input }, leftovers.signal).then((result) => ({ before, after, result }));
      // A failure is raised when its turn comes; until then it must not count as unhandled.
      link.catch(() => undefined);
      inFlight.push({ number, link });
      await takeUntilFewerThan(() => supply.concurrency);
    }
    await takeUntilFewerThan(() => 1);
    if (inputFault) throw inputFault.error;
    if (!replay(hash, hash)) journal?.append(encodeLink(lastLink(hash)));
    return true;
  } catch (error) {
    if (signal?.aborted && error === signal.reason) return false;
    throw error;
  } finally {
    signal?.removeEventListener("abort", stop);
    leftovers.abort();
  }
}
