/** The kinds of run that `corank worker` computes and `corank merge` joins: one for each file in `run-kinds/`. */
import type { Kinds, RunKind } from "../runs/kind.ts";
import type { ShardSet } from "../runs/shard-set.ts";
import type { OutputFlags } from "./command.ts";

/** The default export of a file in `run-kinds/`, whose name is the kind's. */
export interface MergeableKind<Run extends object = object> extends RunKind<Run> {
  /** Writes and reports what one process would have. */
  merge(shards: ShardSet<Run>, flags: OutputFlags): Promise<void>;
}

const loaders = import.meta.glob<MergeableKind>("./run-kinds/*.ts", { import: "default" });

export const RUN_KINDS: Kinds<MergeableKind> = new Map(
  Object.entries(loaders).map(([path, load]) => [path.replace(/^.*\/|\.ts$/g, ""), load]),
);
