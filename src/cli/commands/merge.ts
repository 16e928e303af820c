/** `corank merge`: the shards of a run as the result that one process would have given. */
import { ShardSet } from "../../runs/shards.ts";
import { Tally } from "../../sample/tally.ts";
import { addOutputOptions, type CommandDefinition, type OutputFlags } from "../command.ts";
import { deliverPoints, POINT_EXTENSIONS } from "../point-output.ts";
import { warn } from "../report.ts";
import { SampleReport } from "../sample-report.ts";

function merge(paths: string[], flags: OutputFlags): Promise<void> {
  const shards = new ShardSet(paths);
  const tally = new Tally(shards.outline);
  const report = new SampleReport(tally);
  return deliverPoints(flags, shards.outline, async (write) => {
    while (!tally.over) {
      const round = shards.round(tally.rounds);
      if (!round) {
        warn(`${shards.pathOf(tally.rounds)} ends early or is damaged; run its command again with --resume`);
        break;
      }
      const batches = tally.take(round);
      for (const batch of batches) await write(batch);
      report.observe(batches);
    }
    return report.finish(flags);
  });
}

const define: CommandDefinition = (command) => {
  command.description("join the shards of a sample run").argument("<shards...>", "what each shard wrote with -o");
  addOutputOptions(command, POINT_EXTENSIONS.join(" ")).action(merge);
};

export default define;
