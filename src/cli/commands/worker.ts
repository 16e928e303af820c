/** `corank worker`: computes rounds for `corank sample --queue`. */
import { work } from "../../runs/worker.ts";
import type { CommandDefinition } from "../command.ts";
import { interruptSignal } from "../interrupt.ts";
import { warn } from "../report.ts";

const define: CommandDefinition = (command) => {
  command
    .description("compute the rounds of runs started with sample --queue, until stopped")
    .requiredOption("--queue <url>", "the Redis server, as in redis://localhost:6379")
    .action(({ queue }: { queue: string }) => work(queue, interruptSignal(), warn));
};

export default define;
