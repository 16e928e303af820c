/**
 * What journals, shards and the queue need to know of a run. A run is a sequence of numbered blocks. The result of a
 * block is bytes that depend only on the run's description, which is JSON, and on the block's number and input bytes.
 */
import { InputError } from "../core/errors.ts";

export interface Block {
  number: number;
  /** Empty in a run whose blocks follow from their numbers. */
  input: Uint8Array;
}

/** Where the results of blocks come from: this process, or a queue of workers. */
export interface BlockSupply {
  /** Blocks to keep in flight. It may change during a run. */
  readonly concurrency: number;
  /** Input and result start at any address, so copy them before viewing them as wider numbers. */
  compute(block: Block, signal?: AbortSignal): Promise<Uint8Array>;
}

/** `Run` is the description. Its fields lie beside `format`, `formatVersion`, `release`, `kind` and `shard`. */
export interface RunKind<Run extends object = object> {
  readonly name: string;
  /** Checks a description that was read from a journal, and throws an `InputError` if it is damaged. */
  checked(stored: unknown): Run;
  /** What differs, to follow "it was made with"; undefined if the two give the same results. */
  difference(a: Run, b: Run): string | undefined;
  /** Readies a worker for a run that was read from Redis, or throws the reason why this worker cannot take part. */
  prepare(posted: unknown, warn: (message: string) => void): Promise<Pick<BlockSupply, "compute">>;
}

/** The kind of a stored or posted run that names none. */
export const UNNAMED_KIND = "sample";

/** The kinds by name. Each is loaded when a run needs it. */
export type Kinds<Kind = RunKind> = ReadonlyMap<string, () => Promise<Kind>>;

export async function kindNamed<Kind>(kinds: Kinds<Kind>, name: string): Promise<Kind> {
  const load = kinds.get(name);
  if (!load) throw new InputError(`this release of corank knows no run of the kind ${JSON.stringify(name)}`);
  return load();
}
