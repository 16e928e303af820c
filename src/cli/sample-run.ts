/** Carries out `corank sample`: alone, as a shard or through a queue, from the start or from a journal. */
import { existsSync, renameSync, rmSync, statSync } from "node:fs";
import { InputError } from "../core/errors.ts";
import type { System } from "../graph/system.ts";
import { parseSystem } from "../input/system.ts";
import { OutputFile, removePartials } from "../node/output-file.ts";
import { Journal, type JournalHead, type Shard } from "../runs/journal.ts";
import { QueuedRun } from "../runs/queue.ts";
import { checkedCut, difference, digestOf, planOf, type Recipe } from "../runs/recipe.ts";
import { outlineOfShard, parseShard, SHARD_EXTENSION, shardPath, WHOLE_RUN } from "../runs/shards.ts";
import { drive, type RoundSupply } from "../sample/drive.ts";
import type { Outline } from "../sample/outline.ts";
import type { Cut, RunPlan } from "../sample/plan.ts";
import type { PointBatch } from "../sample/points.ts";
import { Tally } from "../sample/tally.ts";
import { interruptSignal } from "./interrupt.ts";
import type { PictureFlags } from "./picture-output.ts";
import { deliverPoints, POINT_EXTENSIONS } from "./point-output.ts";
import { outputExtension, outputPath, warn } from "./report.ts";
import { SampleReport } from "./sample-report.ts";

export interface RunFlags extends PictureFlags {
  resume?: boolean;
  shard?: string;
  queue?: string;
}

const RESUME_EXTENSION = ".resume";

/** Checks the flags, and says where the run keeps its rounds. A pipe or a device has nothing beside it. */
function journalPathOf(flags: RunFlags, { options }: Recipe): string | undefined {
  const { shard, resume } = flags;
  const output = outputPath(flags);
  if (shard !== undefined && options.seed === undefined)
    throw new InputError("--shard needs --seed, the same for all shards");
  if (output === undefined) {
    if (resume || shard !== undefined) throw new InputError(`${resume ? "--resume" : "--shard"} needs -o FILE`);
    return undefined;
  }
  outputExtension(output, shard === undefined ? POINT_EXTENSIONS : [...POINT_EXTENSIONS, SHARD_EXTENSION]);
  if (shard === undefined && existsSync(output) && statSync(output).isFIFO()) return undefined;
  new OutputFile(output).discard();
  return shard === undefined ? output + RESUME_EXTENSION : shardPath(output);
}

/** The journal to go on from, if there is one and it is of this very run. */
function reopen(path: string, recipe: Recipe, shard: Shard): Journal | undefined {
  if (!existsSync(path)) {
    warn(`there is no ${path} to resume from, so the run starts at its beginning`);
    return undefined;
  }
  const journal = new Journal(path, true);
  const { head } = journal;
  const seeded = { ...recipe, options: { ...recipe.options, seed: recipe.options.seed ?? head.outline.seed } };
  const sameShard = head.shard.index === shard.index && head.shard.of === shard.of;
  const other = difference(head.recipe, seeded) ?? (sameShard ? undefined : "another --shard");
  if (other) throw new InputError(`cannot resume: ${path} was made with ${other}`);
  return journal;
}

function begin(path: string, head: JournalHead): Journal {
  if (path.endsWith(RESUME_EXTENSION) && existsSync(path)) {
    renameSync(path, `${path}.old`);
    warn(`starting afresh, since --resume was not given; the unfinished run's journal is now ${path}.old`);
  }
  return Journal.create(path, head);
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
  const shard = flags.shard === undefined ? WHOLE_RUN : parseShard(flags.shard);
  const path = journalPathOf(flags, asked);
  const old = flags.resume && path ? reopen(path, asked, shard) : undefined;
  const { plan, resumed } = await planFor(old?.head ?? { recipe: asked }, file);
  const { outline } = plan;
  const tally = new Tally(outlineOfShard(outline, shard));
  const recipe = { ...asked, options: { ...asked.options, seed: outline.seed } };
  const queue =
    flags.queue === undefined ? undefined : await QueuedRun.post(flags.queue, { recipe, resumed }, outline, warn);
  try {
    if (old) removePartials(flags.output as string);
    const journal = old ?? (path === undefined ? undefined : begin(path, { recipe, outline, shard }));
    const output = flags.output === path ? undefined : flags.output;
    // Normals are those of one system, which a run of many instances does not have.
    const system = outline.byInstance ? undefined : (): System => parseSystem(recipe.text, recipe.options);
    await deliverPoints({ ...flags, output }, { ...outline, system }, async (write) => {
      const report = new SampleReport(tally);
      await collect(tally, ofShard(queue ?? plan, shard), journal, async (batches) => {
        for (const batch of batches) await write(batch);
        report.observe(batches);
      });
      return report.finish(flags);
    });
    journal?.close();
    if (journal && !tally.over) warn("the same command with --resume goes on from here");
    else if (journal && flags.shard === undefined) rmSync(journal.path);
  } finally {
    await queue?.close();
  }
}

function ofShard(supply: RoundSupply, { index, of }: Shard): RoundSupply {
  return {
    get concurrency() {
      return supply.concurrency;
    },
    round: (number, signal) => supply.round(index + number * of, signal),
    release: (round) => supply.release?.(round),
  };
}

/** Replays the journal, then computes and journals rounds until the run is over or interrupted. */
async function collect(
  tally: Tally,
  supply: RoundSupply,
  journal: Journal | undefined,
  emit: (batches: PointBatch[]) => Promise<void>,
): Promise<void> {
  for (let round = journal?.next(); round && !tally.over; round = journal?.next()) await emit(tally.take(round));
  const signal = interruptSignal();
  try {
    await drive(
      tally,
      supply,
      (batches, round) => {
        journal?.append(round);
        return emit(batches);
      },
      signal,
    );
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
  }
}
