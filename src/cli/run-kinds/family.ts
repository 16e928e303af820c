/** The run of `corank solve` with `--instances` or `--sweep`. */
import { type FamilyRun, familyKind } from "../../runs/family-kind.ts";
import { deliverRows } from "../family-output.ts";
import type { MergeableKind } from "../run-kind.ts";

const kind: MergeableKind<FamilyRun> = {
  ...familyKind,
  merge: (shards, flags) =>
    deliverRows(flags, shards.run, async (write) => {
      for (const result of shards.results()) await write(result);
      return shards.finished ? undefined : "An unfinished shard";
    }),
};

export default kind;
