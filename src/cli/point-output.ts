/** Streams points to where `-o` and `--json` ask for them. */
import { once } from "node:events";
import { existsSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { OutputFile } from "../node/output-file.ts";
import type { PointStream } from "../output/format.ts";
import { POINT_FORMATS, type PointFormatName, PointWriter } from "../output/point-writer.ts";
import type { PointBatch } from "../sample/points.ts";
import { STANDARD_OUTPUT } from "./command.ts";
import { drawInto, loadDrawing, PICTURE_EXTENSIONS, type PictureFlags, pictureFormat } from "./picture-output.ts";
import { clearProgress, outputExtension, outputPath, printReport, warn } from "./report.ts";

export const POINT_EXTENSIONS = [...Object.keys(POINT_FORMATS).map((name) => `.${name}`), ...PICTURE_EXTENSIONS];

export interface PointAnswer {
  /** The fields of the JSON document other than its points. */
  document: object;
  /** The short report for people. */
  report: string;
  /** The run has nothing to show, so a file that is already there is worth more than its output. */
  failed?: boolean;
}

/** Runs `produce`, which hands its points to `write` as they come. If it throws, an existing file stays as it was. */
export async function deliverPoints(
  flags: PictureFlags,
  stream: PointStream,
  produce: (write: (batch: PointBatch) => Promise<void>) => Promise<PointAnswer>,
): Promise<void> {
  const path = outputPath(flags);
  const format = path === undefined ? undefined : outputExtension(path, POINT_EXTENSIONS).slice(1);
  const sketch = pictureFormat(flags) && new (await loadDrawing()).Sketch(stream, flags);
  const file = path === undefined ? undefined : new OutputFile(path);
  const prints = flags.json || flags.output === STANDARD_OUTPUT;
  // Begun with the first points, so that a run that fails before them prints nothing.
  let writers: PointWriter[] | undefined;
  const begin = (): PointWriter[] => {
    writers ??= [
      ...(file && !sketch
        ? [new PointWriter(format as PointFormatName, stream, (chunk, at) => file.write(chunk, at))]
        : []),
      ...(prints ? [new PointWriter(flags.json ? "json" : "csv", stream, (chunk) => process.stdout.write(chunk))] : []),
    ];
    return writers;
  };
  try {
    const { document, report, failed } = await produce(async (batch) => {
      for (const writer of begin()) writer.write(batch);
      sketch?.add(batch);
      // Either way the event loop turns, so that Ctrl-C is heard.
      await (process.stdout.writableNeedDrain ? once(process.stdout, "drain").catch(() => undefined) : setImmediate());
    });
    clearProgress();
    for (const writer of begin()) writer.finish(document);
    if (file && sketch) await drawInto(file, flags, [sketch.scene()]);
    if (failed && file && existsSync(flags.output as string)) warn(`${flags.output} was left as it was`);
    else file?.commit();
    printReport(flags, report);
  } finally {
    file?.discard();
  }
}
