/** Splits a run among independent processes, and puts their journals together again. */
import { existsSync } from "node:fs";
import { InputError } from "../core/errors.ts";
import type { Outline } from "../sample/plan.ts";
import type { Round } from "../sample/round.ts";
import { Journal, type Shard } from "./journal.ts";
import { difference, digestOf } from "./recipe.ts";

export const SHARD_EXTENSION = ".shard";

export const WHOLE_RUN: Shard = { index: 0, of: 1 };

/** Standard deviations by which a shard overshoots its share of a count, so that all together are sure to reach it. */
const OVERSHOOT = 6;

/** Reads `i/n`. Shard n is shard 0, so job arrays that count from 0 and from 1 both work. */
export function parseShard(text: string): Shard {
  const [index, of] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).slice(1).map(Number);
  if (!(of >= 1 && index <= of)) throw new InputError(`--shard needs i/n with i from 0 to n, as in 2/8, not "${text}"`);
  return { index: index % of, of };
}

/** The outline of one shard's part of a run, with its rounds numbered from 0. */
export function outlineOfShard(outline: Outline, { index, of }: Shard): Outline {
  if (of === 1) return outline;
  const rounds = Math.max(0, Math.ceil((outline.rounds - index) / of));
  if ("starts" in outline.goal) return { ...outline, rounds, goal: { starts: outline.goal.starts / of } };
  if (outline.distinct) throw new InputError("a shard cannot know when the distinct points run out: give --starts");
  const share = outline.goal.count / of;
  return { ...outline, rounds, goal: { count: Math.ceil(share + OVERSHOOT * (Math.sqrt(share) + 1)) } };
}

/** Where the shard whose output is `path` keeps its rounds. */
export const shardPath = (path: string): string =>
  path.toLowerCase().endsWith(SHARD_EXTENSION) ? path : path + SHARD_EXTENSION;

/** The shards of one run, read as its rounds in order. */
export class ShardSet {
  readonly outline: Outline;
  readonly #journals: Journal[];

  /** Each path is a journal, or the output file beside one. */
  constructor(paths: readonly string[]) {
    const files = new Set(paths.map((path) => (existsSync(shardPath(path)) ? shardPath(path) : path)));
    const journals = [...files].map((path) => new Journal(path, false));
    const [{ head, path: firstPath }] = journals;
    this.outline = head.outline;
    this.#journals = [];
    for (const journal of journals) {
      const { recipe, outline, shard } = journal.head;
      const other =
        difference(recipe, head.recipe) ??
        (shard.of === head.shard.of ? undefined : "another number of shards") ??
        (digestOf(outline) === digestOf(head.outline) ? undefined : "another backend or release");
      if (other) throw new InputError(`${journal.path} and ${firstPath} are not of one run: it was made with ${other}`);
      const twin = this.#journals[shard.index];
      if (twin) throw new InputError(`${journal.path} and ${twin.path} hold the same shard`);
      this.#journals[shard.index] = journal;
    }
    if (journals.length < head.shard.of) {
      let missing = 0;
      while (this.#journals[missing]) missing++;
      const name =
        missing === 0 ? `0/${head.shard.of} (or ${head.shard.of}/${head.shard.of})` : `${missing}/${head.shard.of}`;
      throw new InputError(`only ${journals.length} of ${head.shard.of} shards were given; ${name} is missing`);
    }
  }

  /** The file that holds a round. */
  pathOf(number: number): string {
    return this.#journals[number % this.#journals.length].path;
  }

  /** Rounds must be asked for in order. Undefined if its shard ends before it. */
  round(number: number): Round | undefined {
    return this.#journals[number % this.#journals.length].next();
  }
}
