/** Carries out a run of any kind: alone, as a shard or through a queue, from the start or from a journal. */
import { existsSync, renameSync, rmSync, statSync } from "node:fs";
import { InputError } from "../core/errors.ts";
import { OutputFile, removePartials } from "../node/output-file.ts";
import { BlockQueue } from "./block-queue.ts";
import { JournalFile, type Shard } from "./journal-file.ts";
import type { RunKind } from "./kind.ts";
import { parseShard, shardPath, WHOLE_RUN } from "./shard-set.ts";

export interface LongRunFlags {
  /** The file that `-o` names, if it names one. */
  output?: string;
  seed?: number;
  resume?: boolean;
  shard?: string;
  queue?: string;
}

/** What the flags give a run to work with. */
export interface RunParts {
  shard: Shard;
  journal?: JournalFile;
  queue?: BlockQueue;
}

const RESUME_EXTENSION = ".resume";

/** Checks the flags, and says where the run keeps its blocks. A pipe has nothing beside it. */
function journalPathOf({ output, seed, shard, resume }: LongRunFlags): string | undefined {
  if (shard !== undefined && seed === undefined) throw new InputError("--shard needs --seed, the same for all shards");
  if (output === undefined) {
    if (resume || shard !== undefined) throw new InputError(`${resume ? "--resume" : "--shard"} needs -o FILE`);
    return undefined;
  }
  if (shard === undefined && existsSync(output) && statSync(output).isFIFO()) return undefined;
  new OutputFile(output).discard();
  return shard === undefined ? output + RESUME_EXTENSION : shardPath(output);
}

export class LongRun<Run extends object> {
  readonly shard: Shard;
  /** The run that is resumed, from which to take whatever was drawn or searched for, such as the seed. */
  readonly earlier?: Run;
  /** Where the results go. A shard whose `-o` names its journal writes nothing else. */
  readonly output?: string;
  readonly #kind: RunKind<Run>;
  readonly #flags: LongRunFlags;
  readonly #warn: (message: string) => void;
  readonly #path?: string;
  readonly #old?: JournalFile;

  /** Checks the flags and opens the journal to resume from. It changes no file. */
  constructor(kind: RunKind<Run>, flags: LongRunFlags, warn: (message: string) => void) {
    [this.#kind, this.#flags, this.#warn] = [kind, flags, warn];
    this.shard = flags.shard === undefined ? WHOLE_RUN : parseShard(flags.shard);
    const path = journalPathOf(flags);
    this.#path = path;
    this.output = flags.output === path ? undefined : flags.output;
    if (!flags.resume || path === undefined) return;
    if (!existsSync(path)) {
      warn(`there is no ${path} to resume from, so the run starts at its beginning`);
      return;
    }
    this.#old = new JournalFile(path, true);
    this.earlier = this.#old.run(kind);
    const { index, of } = this.#old.shard;
    this.refuseIf(index === this.shard.index && of === this.shard.of ? undefined : "another --shard");
  }

  /** Refuses to resume if the earlier run was made with something `other`. */
  refuseIf(other: string | undefined): void {
    if (other) throw new InputError(`cannot resume: ${this.#path} was made with ${other}`);
  }

  /**
   * `work` writes the output and says whether the run is over, after which only a shard keeps its journal.
   * Workers are given `posted`.
   */
  async carryOut(run: Run, work: (parts: RunParts) => Promise<boolean>, posted: object = run): Promise<void> {
    const { output, queue: url, shard } = this.#flags;
    this.refuseIf(this.earlier && this.#kind.difference(this.earlier, run));
    const queue = url === undefined ? undefined : await BlockQueue.post(url, this.#kind.name, posted, this.#warn);
    try {
      if (this.#old) removePartials(output as string);
      const journal = this.#old ?? this.#begin(run);
      const over = await work({ shard: this.shard, journal, queue }).finally(() => journal?.close());
      if (journal && !over) this.#warn("the same command with --resume goes on from here");
      else if (journal && shard === undefined) rmSync(journal.path);
    } finally {
      await queue?.close();
    }
  }

  #begin(run: Run): JournalFile | undefined {
    const path = this.#path;
    if (path === undefined) return undefined;
    if (path.endsWith(RESUME_EXTENSION) && existsSync(path)) {
      renameSync(path, `${path}.old`);
      this.#warn(`starting afresh, since --resume was not given; the unfinished run's journal is now ${path}.old`);
    }
    return JournalFile.create(path, this.#kind.name, run, this.shard);
  }
}
