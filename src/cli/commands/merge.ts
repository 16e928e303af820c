/** `corank merge`: the shards of a run as the result that one process would have given. */
import { kindNamed } from "../../runs/kind.ts";
import { openShards, ShardSet } from "../../runs/shard-set.ts";
import { addOutputOptions, type CommandDefinition, type OutputFlags } from "../command.ts";
import { POINT_EXTENSIONS } from "../point-output.ts";
import { warn } from "../report.ts";
import { RUN_KINDS } from "../run-kind.ts";

async function merge(paths: string[], flags: OutputFlags): Promise<void> {
  const journals = openShards(paths);
  const kind = await kindNamed(RUN_KINDS, journals[0].kind);
  await kind.merge(new ShardSet(journals, kind, warn), flags);
}

const define: CommandDefinition = (command) => {
  command.description("join the shards of a run").argument("<shards...>", "what each shard wrote with -o");
  addOutputOptions(command, POINT_EXTENSIONS.join(" ")).action(merge);
};

export default define;
