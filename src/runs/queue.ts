/** The rounds of a sampling run, computed by `corank worker` processes. */
import type { RoundSupply } from "../sample/drive.ts";
import type { Outline } from "../sample/outline.ts";
import type { Cut } from "../sample/plan.ts";
import { BlockQueue } from "./block-queue.ts";
import { postedSample, type Recipe, sampleKind } from "./recipe.ts";
import { decodeRound } from "./round-bytes.ts";

export const QueuedRun = {
  async post(
    url: string,
    { recipe, resumed }: { recipe: Recipe; resumed?: Cut },
    outline: Outline,
    warn: (message: string) => void,
  ): Promise<RoundSupply & Pick<BlockQueue, "close">> {
    const queue = await BlockQueue.post(url, sampleKind.name, postedSample({ recipe, outline }, resumed), warn);
    return {
      get concurrency() {
        return queue.concurrency;
      },
      round: async (number, signal) =>
        decodeRound(await queue.compute({ number, input: new Uint8Array() }, signal), outline),
      close: () => queue.close(),
    };
  },
};
