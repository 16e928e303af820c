/** Carries out `corank solve` for rows: alone, as a shard or through a queue, from the start or from a journal. */
import { existsSync, realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { FORMAT_VERSION } from "../core/data-error.ts";
import { ComputationError, InputError } from "../core/errors.ts";
import { dataErrorOf, type FamilyOptions, familyOf, solverFor } from "../family/batch.ts";
import type { Family } from "../family/family.ts";
import type { RowSolver } from "../family/solver.ts";
import { storeFamily } from "../family/stored.ts";
import type { Instances, RowBlock } from "../input/instances.ts";
import { sweepOf } from "../input/sweep.ts";
import { OutputFile } from "../node/output-file.ts";
import { readText } from "../node/read-text.ts";
import {
  type FamilyRun,
  familyKind,
  familyOptions,
  ROWS_VERSION,
  recipeDifference,
  rowSupply,
  solverOfRun,
} from "../runs/family-kind.ts";
import { LongRun, type LongRunFlags, type RunParts } from "../runs/long-run.ts";
import { encodeRows } from "../runs/row-bytes.ts";
import { RowFeed } from "../runs/row-feed.ts";
import { SHARD_EXTENSION } from "../runs/shard-set.ts";
import { takeBlocks } from "../runs/take-blocks.ts";
import { Deadline } from "../solve/deadline.ts";
import type { SolveProgress } from "../solve/result.ts";
import type { BatchFlags } from "./command.ts";
import { deliverRows, ROW_EXTENSIONS } from "./family-output.ts";
import { interruptSignal } from "./interrupt.ts";
import type { PictureFlags } from "./picture-output.ts";
import { clearProgress, outputExtension, outputPath, showProgress, warn } from "./report.ts";
import { openRows, type RowFlags } from "./rows-argument.ts";
import { readSystemArgument, type SystemFlags, type WhereFlags } from "./system-argument.ts";

export interface FamilyFlags extends PictureFlags, SystemFlags, WhereFlags, BatchFlags, RowFlags, LongRunFlags {
  dim?: number;
  real?: boolean;
  certify?: boolean;
  timeLimit?: number;
  solutions?: number;
  family?: string;
  saveFamily?: string;
}

const TICK_MILLISECONDS = 250;

const identityOf = (path: string): string =>
  existsSync(path) && statSync(path).isFile() ? realpathSync(path) : resolve(path);

/** Refuses what would otherwise fail, or destroy an input, after the work is done. */
function checkFlags(path: string, flags: FamilyFlags): void {
  const { instances, sweep, family, saveFamily, shard } = flags;
  if (instances !== undefined && sweep !== undefined) throw new InputError("give --instances or --sweep, not both");
  if ([path, instances, family].filter((name) => name === "-").length > 1)
    throw new InputError("only one of the system, the rows and the family can come from standard input");
  if (saveFamily === "-") throw new InputError("--save-family needs a file");
  const output = outputPath(flags);
  if (output !== undefined) outputExtension(output, [...ROW_EXTENSIONS, ...(shard ? [SHARD_EXTENSION] : [])]);
  for (const [written, ...others] of [
    [output, instances, family, saveFamily],
    [saveFamily, instances, path],
  ]) {
    if (written === undefined) continue;
    if (written === saveFamily) new OutputFile(written).discard();
    if (others.some((other) => other !== undefined && identityOf(other) === identityOf(written)))
      throw new InputError(`cannot write ${written}: the command uses that file for something else`);
  }
}

/** Monodromy cannot know how far it has come, so the time is shown beside any count of paths. */
async function searching(rows: Instances, head: RowBlock, options: FamilyOptions): Promise<Family> {
  const started = performance.now();
  let fraction = 0;
  const show = (): void =>
    showProgress(fraction, `solving a general row: ${Math.round((performance.now() - started) / 1000)} s`);
  const onProgress = ({ done, total }: SolveProgress): void => {
    fraction = done / total;
    show();
  };
  const timer = setInterval(show, TICK_MILLISECONDS);
  try {
    return await familyOf(rows, head, Object.assign({ onProgress }, options));
  } finally {
    clearInterval(timer);
    clearProgress();
  }
}

/** Writes the rows, and says whether they all were. After a bad cell, the rows before it are written first. */
async function solveRows(
  flags: PictureFlags,
  { run, solver, feed }: { run: FamilyRun; solver: RowSolver; feed: RowFeed },
  parts: RunParts,
  deadline: Deadline,
): Promise<boolean> {
  const [here, { signal }] = [rowSupply(solver), deadline];
  let isOver = false;
  const produce: Parameters<typeof deliverRows>[2] = async (take) => {
    await deadline.allows(async () => {
      try {
        isOver = await takeBlocks(parts, { inputs: feed.inputs(solver), here, take, signal });
      } catch (error) {
        if (error !== feed.fault) throw error;
        const rest = feed.remnant && parts.shard.of === 1 ? solver.cut(feed.remnant) : [];
        for (const block of rest) await take(await here.compute({ number: 0, input: encodeRows(block) }, signal));
      }
    });
    return isOver ? undefined : signal.aborted ? deadline.cause : "A fault in the input";
  };
  await deliverRows(flags, run, produce, parts.shard);
  return isOver;
}

export async function runFamily(path: string, flags: FamilyFlags): Promise<void> {
  checkFlags(path, flags);
  const { text, file, parameters } = readSystemArgument(path, flags);
  const options = familyOptions({ ...flags, parameters, dimension: flags.dim });
  const saved = flags.family === undefined ? undefined : readText(flags.family).text;
  // A saved family has its seed, so shards that share one need no other.
  const seed = flags.seed ?? (saved === undefined ? undefined : 0);
  const long = new LongRun(familyKind, { ...flags, seed, output: outputPath(flags) }, warn);
  const { earlier } = long;
  const deadline = new Deadline(flags.timeLimit, undefined, interruptSignal());
  const { signal } = deadline;

  const told = new Set<string>();
  const tell = (rows: Instances): void => {
    for (const note of [...rows.system.notes, ...rows.notes]) if (told.size < told.add(note).size) warn(note);
  };
  let rows: Instances | undefined;
  let feed: RowFeed | undefined;
  let family: Family | undefined;
  try {
    await deadline.allows(async () => {
      rows =
        flags.sweep === undefined
          ? await openRows(flags.instances as string, text, { ...options, file }, signal)
          : sweepOf(text, flags.sweep, { ...options, file });
      feed = new RowFeed(rows);
      tell(rows);
      long.refuseIf(earlier && recipeDifference(earlier, { text, options, varying: rows.varying }));
      if (earlier && saved === undefined && (seed ?? earlier.family.seed) !== earlier.family.seed)
        long.refuseIf('another value of "seed"');
      const known = saved ?? earlier?.family;
      family = await searching(rows, await feed.head(), { ...options, seed, family: known, signal, onWarning: warn });
    });
    if (!rows || !feed || !family) {
      const names = { variables: rows?.system.variables, parameters: rows?.varying };
      const document = { formatVersion: FORMAT_VERSION, ...names, instances: [], complete: false, finished: false };
      if (flags.json) process.stdout.write(`${JSON.stringify(document)}\n`);
      throw new ComputationError(
        `${deadline.cause} stopped the search for a general row's solutions, so no row was solved.`,
      );
    }
    if (flags.seed !== undefined && flags.seed !== family.seed)
      warn(`the saved family has the seed ${family.seed}, which is used in place of --seed`);
    const stored = (saved === undefined && earlier?.family) || storeFamily(family);
    if (flags.saveFamily !== undefined) {
      const copy = new OutputFile(flags.saveFamily);
      copy.write(`${JSON.stringify(stored)}\n`);
      copy.commit();
    }
    const { varying, count } = rows;
    const solver = await (earlier
      ? solverOfRun(family, earlier, warn)
      : solverFor(family, { ...options, onWarning: warn }, count));
    const run: FamilyRun = {
      rowsVersion: ROWS_VERSION,
      ...{ text, options, varying, count },
      family: stored,
      backend: solver.engine.info,
      dataError: dataErrorOf(rows),
    };
    const work = { run, solver, feed };
    const output = flags.output === outputPath(flags) ? long.output : flags.output;
    await long.carryOut(run, (parts) => solveRows({ ...flags, output }, work, parts, deadline));
    tell(rows);
    if (feed.fault && !signal.aborted) throw feed.fault;
  } finally {
    feed?.close();
  }
}
