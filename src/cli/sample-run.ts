/** Carries out `corank sample`: alone, as a shard or through a queue, from the start or from a journal. */
import type { JournalFile } from "../runs/journal-file.ts";
import { LongRun, type RunParts } from "../runs/long-run.ts";
import { SHARD_EXTENSION } from "../runs/shard-set.ts";
import { drive, type RoundSupply } from "../sample/drive.ts";
import type { Outline } from "../sample/outline.ts";
import type { Cut, RunPlan } from "../sample/plan.ts";
import type { PointBatch } from "../sample/points.ts";
import { Tally } from "../sample/tally.ts";
import { interruptSignal } from "./interrupt.ts";
import type { PictureFlags } from "./picture-output.ts";
import { deliverPoints, POINT_EXTENSIONS } from "./point-output.ts";
import { outputExtension, outputPath, warn } from "./report.ts";
import { decodeRound, encodeRound } from "./round-bytes.ts";
import {
  checkedCut,
  difference,
  digestOf,
  outlineOfShard,
  planOf,
  postedSample,
  type Recipe,
  type SampleRun,
  sampleKind,
  systemOf,
} from "./sample-recipe.ts";
import { SampleReport } from "./sample-report.ts";

export interface RunFlags extends PictureFlags {
  resume?: boolean;
  shard?: string;
  queue?: string;
}

/** A journal's run goes on in the rounds that it began with, even if this release would have cut it otherwise. */
async function planFor(
  { recipe, outline }: { recipe: Recipe; outline?: Outline },
  file: string,
): Promise<{ plan: RunPlan; resumed?: Cut }> {
  const backend = outline?.backend.kind ?? recipe.options.backend;
  const context = { file, backend, onWarning: warn, reusesMemory: true };
  const plan = await planOf(recipe, context);
  if (!outline || digestOf(outline) === digestOf(plan.outline)) return { plan };
  const resumed = checkedCut(outline);
  return { plan: await planOf(recipe, { ...context, resumed }), resumed };
}

export async function runSample(asked: Recipe, file: string, flags: RunFlags): Promise<void> {
  const path = outputPath(flags);
  if (path !== undefined)
    outputExtension(path, [...POINT_EXTENSIONS, ...(flags.shard === undefined ? [] : [SHARD_EXTENSION])]);
  const run = new LongRun(sampleKind, { ...flags, output: path, seed: asked.options.seed }, warn);
  const { earlier } = run;
  const seeded = (seed: number): Recipe => ({
    ...asked,
    options: { ...asked.options, seed: asked.options.seed ?? seed },
  });
  run.refuseIf(earlier && difference(earlier.recipe, seeded(earlier.outline.seed)));
  const { plan, resumed } = await planFor(earlier ?? { recipe: asked }, file);
  const { outline } = plan;
  const tally = new Tally(outlineOfShard(outline, run.shard));
  const planned: SampleRun = { recipe: seeded(outline.seed), outline };
  const system = systemOf(planned.recipe, outline);
  const output = path === undefined ? flags.output : run.output;
  const work = async (parts: RunParts): Promise<boolean> => {
    await deliverPoints({ ...flags, output }, { ...outline, system }, async (write) => {
      const report = new SampleReport(tally);
      await collect(tally, outline, supplyOf(plan, parts), parts.journal, async (batches) => {
        for (const batch of batches) await write(batch);
        report.observe(batches);
      });
      return report.finish(flags);
    });
    return tally.over;
  };
  await run.carryOut(earlier ?? planned, work, postedSample(planned, resumed));
}

/** The rounds of one shard, numbered from 0, from the queue if there is one. */
function supplyOf(plan: RunPlan, { shard, queue }: RunParts): RoundSupply {
  return {
    get concurrency() {
      return (queue ?? plan).concurrency;
    },
    async round(place, signal) {
      const number = shard.index + place * shard.of;
      if (!queue) return plan.round(number, signal);
      return decodeRound(await queue.compute({ number, input: new Uint8Array() }, signal), plan.outline);
    },
    release: (round) => (queue ? undefined : plan.release?.(round)),
  };
}

/** Replays the journal, then computes and journals rounds until the run is over or interrupted. */
async function collect(
  tally: Tally,
  outline: Outline,
  supply: RoundSupply,
  journal: JournalFile | undefined,
  emit: (batches: PointBatch[]) => Promise<void>,
): Promise<void> {
  for (let record = journal?.next(); record && !tally.over; record = journal?.next())
    await emit(tally.take(decodeRound(record, outline)));
  const signal = interruptSignal();
  try {
    await drive(
      tally,
      supply,
      (batches, round) => {
        journal?.append(encodeRound(round));
        return emit(batches);
      },
      signal,
    );
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
  }
}
