/** A kind of run for tests. A block is text with a number on each line, and its result has them times `factor`. */
import { setImmediate } from "node:timers/promises";
import { LongRun } from "../../src/runs/long-run.ts";
import { takeBlocks } from "../../src/runs/take-blocks.ts";

const text = (bytes) => Buffer.from(bytes).toString();

export const scaledRows = {
  name: "scaled-rows",
  checked: ({ factor }) => ({ factor }),
  difference: (a, b) => (a.factor === b.factor ? undefined : "another factor"),
  prepare: async ({ factor }) => ({
    async compute({ number, input }) {
      // Later blocks often finish first.
      for (let turn = 0; turn < (7 * number + 6) % 10; turn++) await setImmediate();
      if (text(input) === "throw") throw new Error("no number");
      if (text(input) === "die") process.kill(process.pid, "SIGKILL");
      return Buffer.from(text(input).replace(/\d+/g, (value) => `${factor * value}`));
    },
  }),
};

export const KINDS = new Map([[scaledRows.name, async () => scaledRows]]);

/** Runs `blocks`, which are texts, and stops once `stopAfter` of them have been taken. */
export async function runRows(blocks, flags, { factor = 3, stopAfter = Infinity, warnings = [] } = {}) {
  const run = new LongRun(scaledRows, { seed: 1, ...flags }, (message) => warnings.push(message));
  const { compute } = await scaledRows.prepare({ factor });
  const stopper = new AbortController();
  const seen = { results: [], computed: [], mostAhead: 0, over: false };
  function* inputs() {
    let read = 0;
    for (const block of blocks) {
      seen.mostAhead = Math.max(seen.mostAhead, ++read - seen.results.length);
      yield Buffer.from(block);
    }
  }
  await run.carryOut({ factor }, async (parts) => {
    seen.over = await takeBlocks(parts, {
      inputs: inputs(),
      here: { concurrency: 3, compute: (block) => seen.computed.push(block.number) && compute(block) },
      take: (result) => seen.results.push(text(result)) >= stopAfter && stopper.abort(),
      signal: stopper.signal,
    });
    return seen.over;
  });
  return seen;
}
