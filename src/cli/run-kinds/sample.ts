/** The run of `corank sample`. */

import { Tally } from "../../sample/tally.ts";
import { deliverPoints } from "../point-output.ts";
import { decodeRound } from "../round-bytes.ts";
import type { MergeableKind } from "../run-kind.ts";
import { type SampleRun, sampleKind, systemOf } from "../sample-recipe.ts";
import { SampleReport } from "../sample-report.ts";

const kind: MergeableKind<SampleRun> = {
  ...sampleKind,
  merge(shards, flags) {
    const { outline, recipe } = shards.run;
    const tally = new Tally(outline);
    const report = new SampleReport(tally);
    return deliverPoints(flags, { ...outline, system: systemOf(recipe, outline) }, async (write) => {
      for (const result of tally.over ? [] : shards.results()) {
        const batches = tally.take(decodeRound(result, outline));
        for (const batch of batches) await write(batch);
        report.observe(batches);
        if (tally.over) break;
      }
      return report.finish(flags);
    });
  },
};

export default kind;
