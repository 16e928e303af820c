/** `corank worker`: computes blocks for the commands that are given `--queue`. */
import { work } from "../../runs/worker.ts";
import type { CommandDefinition } from "../command.ts";
import { interruptSignal } from "../interrupt.ts";
import { warn } from "../report.ts";
import { RUN_KINDS } from "../run-kind.ts";

const define: CommandDefinition = (command) => {
  command
    .description("compute the runs that are started with --queue, until stopped")
    .requiredOption("--queue <url>", "the Redis server, as in redis://localhost:6379")
    .action(({ queue }: { queue: string }) => work(queue, RUN_KINDS, interruptSignal(), warn));
};

export default define;
