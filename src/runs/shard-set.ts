/** Splits a run among independent processes, and puts their journals together again. */
import { existsSync } from "node:fs";
import { InputError } from "../core/errors.ts";
import { JournalFile, type Shard } from "./journal-file.ts";
import type { RunKind } from "./kind.ts";
import { decodeLink, isLast, NO_INPUT } from "./link.ts";

export const SHARD_EXTENSION = ".shard";

export const WHOLE_RUN: Shard = { index: 0, of: 1 };

/** Reads `i/n`. Shard n is shard 0, so job arrays that count from 0 and from 1 both work. */
export function parseShard(text: string): Shard {
  const [index, of] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).slice(1).map(Number);
  if (!(of >= 1 && index <= of)) throw new InputError(`--shard needs i/n with i from 0 to n, as in 2/8, not "${text}"`);
  return { index: index % of, of };
}

/** Where the shard whose output is `path` keeps its blocks. */
export const shardPath = (path: string): string =>
  path.toLowerCase().endsWith(SHARD_EXTENSION) ? path : path + SHARD_EXTENSION;

/** Each path is a journal, or the output file beside one. */
export function openShards(paths: readonly string[]): JournalFile[] {
  const files = new Set(paths.map((path) => (existsSync(shardPath(path)) ? shardPath(path) : path)));
  return [...files].map((path) => new JournalFile(path, false));
}

const foreign = (a: JournalFile, b: JournalFile, other: string): InputError =>
  new InputError(`${a.path} and ${b.path} are not of one run: it was made with ${other}`);

/** The shards of one run, read as the results of its blocks in order. */
export class ShardSet<Run extends object> {
  readonly run: Run;
  /** Whether `results` has reached the end of the run's input. */
  finished = false;
  readonly #journals: JournalFile[] = [];
  readonly #warn: (message: string) => void;

  constructor(journals: readonly JournalFile[], kind: RunKind<Run>, warn: (message: string) => void) {
    const [first] = journals;
    const { of } = first.shard;
    this.run = first.run(kind);
    this.#warn = warn;
    for (const journal of journals) {
      const { shard } = journal;
      const other =
        kind.difference(journal.run(kind), this.run) ?? (shard.of === of ? undefined : "another number of shards");
      if (other) throw foreign(journal, first, other);
      const twin = this.#journals[shard.index];
      if (twin) throw new InputError(`${journal.path} and ${twin.path} hold the same shard`);
      this.#journals[shard.index] = journal;
    }
    if (journals.length < of) {
      let missing = 0;
      while (this.#journals[missing]) missing++;
      const name = missing === 0 ? `0/${of} (or ${of}/${of})` : `${missing}/${of}`;
      throw new InputError(`only ${journals.length} of ${of} shards were given; ${name} is missing`);
    }
  }

  /** Ends with the run's input, or with a warning at the first block that its shard lacks. */
  *results(): Generator<Uint8Array> {
    const journals = this.#journals;
    let hash = NO_INPUT;
    for (let number = 0, ended = 0; ended < journals.length; number++) {
      const journal = journals[number % journals.length];
      const record = journal.next();
      if (!record) {
        this.#warn(`${journal.path} ends early or is damaged; run its command again with --resume`);
        return;
      }
      if (!journal.linked) {
        yield record;
        continue;
      }
      const link = decodeLink(record);
      if (!link.before.equals(hash) || (ended > 0 && !isLast(link)))
        throw foreign(journal, journals.at((number % journals.length) - 1) as JournalFile, "other input");
      hash = link.after;
      if (isLast(link)) ended++;
      else yield link.result;
    }
    this.finished = true;
  }
}
