/** A shard of a sampling run. */
import { InputError } from "../core/errors.ts";
import type { Outline } from "../sample/outline.ts";
import type { Shard } from "./journal-file.ts";

export { parseShard, SHARD_EXTENSION, shardPath, WHOLE_RUN } from "./shard-set.ts";

/** Standard deviations by which a shard overshoots its share of a count, so that all together are sure to reach it. */
const OVERSHOOT = 6;

/** The outline of one shard's part of a run, with its rounds numbered from 0. */
export function outlineOfShard(outline: Outline, { index, of }: Shard): Outline {
  if (of === 1) return outline;
  const rounds = Math.max(0, Math.ceil((outline.rounds - index) / of));
  if ("starts" in outline.goal) return { ...outline, rounds, goal: { starts: outline.goal.starts / of } };
  if (outline.distinct) throw new InputError("a shard cannot know when the distinct points run out: give --starts");
  const share = outline.goal.count / of;
  return { ...outline, rounds, goal: { count: Math.ceil(share + OVERSHOOT * (Math.sqrt(share) + 1)) } };
}
