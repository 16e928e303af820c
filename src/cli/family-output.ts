/** Streams the answers for rows to where `-o` and `--json` ask for them. */
import { once } from "node:events";
import { existsSync } from "node:fs";
import { instanceAt } from "../family/solved-rows.ts";
import { grouped } from "../input/limits.ts";
import { sweepOf } from "../input/sweep.ts";
import { OutputFile } from "../node/output-file.ts";
import type { Sink } from "../output/point-writer.ts";
import { type AnsweredRows, type RowFormat, type RowLayout, valuesOf, writeRows } from "../output/row-format.ts";
import { ROW_FORMATS } from "../output/row-formats.ts";
import type { Sweep } from "../picture/sweep.ts";
import { type FamilyRun, systemOfRun } from "../runs/family-kind.ts";
import type { Shard } from "../runs/journal-file.ts";
import { decodeAnswers } from "../runs/row-bytes.ts";
import { STANDARD_OUTPUT } from "./command.ts";
import { FamilyReport } from "./family-report.ts";
import { drawInto, loadDrawing, PICTURE_EXTENSIONS, type PictureFlags, pictureFormat } from "./picture-output.ts";
import { clearProgress, outputExtension, outputPath, printReport, warn } from "./report.ts";
import { wantedOf } from "./solve-report.ts";

export const ROW_EXTENSIONS = [...Object.keys(ROW_FORMATS).map((name) => `.${name}`), ...PICTURE_EXTENSIONS];

/** More rows than a picture has room to tell apart, and few enough to hold as objects. */
const MOST_DRAWN_ROWS = 2 ** 16;

/** The real points of evenly spaced rows. */
class DrawnRows {
  stride = 1;
  rows: number[][] = [];
  instances: Sweep["instances"][number][] = [];
  #seen = 0;

  add(answers: AnsweredRows): void {
    for (let row = 0; row < answers.ends.length; row++) {
      if (this.#seen++ % this.stride !== 0) continue;
      const { isolated, complete } = instanceAt(answers, row);
      this.rows.push(valuesOf(answers, row).map(([re]) => re));
      const drawn = isolated.flatMap(({ x, real, multiplicity }) => (real ? [{ x, real, multiplicity }] : []));
      this.instances.push({ complete, isolated: drawn });
      if (this.rows.length <= MOST_DRAWN_ROWS) continue;
      this.rows = this.rows.filter((_, k) => k % 2 === 0);
      this.instances = this.instances.filter((_, k) => k % 2 === 0);
      this.stride *= 2;
    }
  }
}

/**
 * Runs `produce`, which hands the results of blocks to `write` in order. If the rows end early, it returns the cause,
 * as the subject of a sentence. If it throws, an existing file stays as it was.
 */
export async function deliverRows(
  flags: PictureFlags,
  run: FamilyRun,
  produce: (write: (result: Uint8Array) => Promise<void>) => Promise<string | undefined>,
  shard?: Shard,
): Promise<void> {
  const { options, family, backend, dataError } = run;
  const { variables, parameters, seed, genericCount, knownBy } = family;
  const swept = options.sweep === undefined ? undefined : sweepOf(run.text, options.sweep, options);
  const system = swept?.system ?? systemOfRun(run);
  const layout: RowLayout = {
    variables,
    parameters,
    isSweep: swept !== undefined,
    isComplexSweep: swept?.isComplex,
    isShard: shard && shard.of > 1,
    hasConditions: system.conditions.length > 0,
    isCertified: options.certify,
  };
  const path = outputPath(flags);
  const extension = path === undefined ? "" : outputExtension(path, ROW_EXTENSIONS).slice(1);
  const drawn = pictureFormat(flags) && new DrawnRows();
  const report = new FamilyReport(run, wantedOf(system, options.real), shard);
  const file = path === undefined ? undefined : new OutputFile(path);
  const outlets: [RowFormat, Sink][] = [];
  if (file && !drawn) outlets.push([ROW_FORMATS[extension](layout), (chunk, at) => file.write(chunk, at)]);
  if (flags.json || flags.output === STANDARD_OUTPUT)
    outlets.push([ROW_FORMATS[flags.json ? "json" : "csv"](layout), (chunk) => process.stdout.write(chunk)]);
  // Begun with the first rows, so that a run that fails before them prints nothing.
  const begin = (): void => {
    if (report.rows === 0) for (const [format, sink] of outlets) sink(format.head());
  };
  try {
    const cause = await produce(async (result) => {
      const answers = decodeAnswers(result);
      begin();
      for (const [format, sink] of outlets) writeRows(format, answers, sink);
      drawn?.add(answers);
      report.observe(answers);
      if (process.stdout.writableNeedDrain) await once(process.stdout, "drain").catch(() => undefined);
    });
    clearProgress();
    begin();
    const complete = cause === undefined && report.complete === report.rows;
    const summary = { genericCount, knownBy, complete, ...(cause && { finished: false }), seed, backend, dataError };
    for (const [format, sink] of outlets) format.finish?.(sink, summary);
    if (file && drawn) {
      if (drawn.stride > 1) warn(`the picture shows one row in ${grouped(drawn.stride)}`);
      const sweep = { variables, parameters, rows: drawn.rows, instances: drawn.instances };
      await drawInto(file, flags, (await loadDrawing()).sweepScenes(sweep, flags));
    }
    if (cause && report.rows === 0 && path && existsSync(path)) warn(`${path} was left as it was`);
    else file?.commit();
    if (!complete) process.exitCode = 1;
    if (flags.json && !complete) for (const line of report.headline(cause)) warn(line);
    printReport(flags, report.text(cause, flags.output !== undefined));
  } finally {
    file?.discard();
  }
}
