/** Writes the picture that `-o FILE.png` or `-o FILE.svg` asks for. The drawing code is loaded only then. */
import { extname } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { OutputFile } from "../node/output-file.ts";
import type { Angles } from "../picture/camera.ts";
import type * as Drawing from "../picture/drawing.ts";
import type { FigureOptions } from "../picture/figures.ts";
import type { Scene } from "../picture/scene.ts";
import type { OutputFlags } from "./command.ts";
import { type Answer, deliver } from "./report.ts";

export const PICTURE_EXTENSIONS = [".png", ".svg"];

export interface PictureFlags extends OutputFlags, FigureOptions {
  angles?: Angles;
}

/** The format of the picture that the flags ask for, if they ask for one. */
export function pictureFormat({ output = "" }: OutputFlags): Drawing.PictureFormat | undefined {
  const extension = extname(output).toLowerCase();
  return PICTURE_EXTENSIONS.includes(extension) ? (extension.slice(1) as Drawing.PictureFormat) : undefined;
}

export const loadDrawing = (): Promise<typeof Drawing> => import("../picture/drawing.ts");

function anglesArgument(text: string): Angles {
  const angles = text.split(",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  if (angles.length === 2 && Number.isFinite(angles[0]) && Math.abs(angles[1]) <= 90) return [angles[0], angles[1]];
  throw new InvalidArgumentError('Give an azimuth and an elevation from -90 to 90, in degrees, as in "-58,22".');
}

/** A comma inside brackets belongs to a name such as a[1,2]. */
const axesArgument = (text: string): string[] => text.split(/,(?![^[(]*[\])])/).map((name) => name.trim());

export function addPictureOptions(command: Command): Command {
  return command
    .option("--axes <names>", 'of a picture: up to three, as in "x,y", "Re x,Im x" or "PC 1,PC 2"', axesArgument)
    .option("--angles <degrees>", 'azimuth and elevation of a solid picture (default: "-58,22")', anglesArgument);
}

/** Draws the scenes, one below the other, into `file`, which is not yet committed. */
export async function drawInto(file: OutputFile, flags: PictureFlags, scenes: readonly Scene[]): Promise<void> {
  const picture = await (await loadDrawing()).encodePicture(scenes, pictureFormat(flags) ?? "png", flags.angles);
  file.write(new Uint8Array(await picture.arrayBuffer()));
}

/**
 * `deliver`, where `-o` may also name a picture. `draw` makes its scenes from the answer, with `solutionScene`,
 * `curvesScene` or `sweepScenes`:
 *
 *     deliverWithPicture(flags, compute, (answer, drawing) => [drawing.curvesScene(answer.document, flags)])
 */
export async function deliverWithPicture<A extends Answer>(
  flags: PictureFlags,
  compute: () => A | Promise<A>,
  draw: (answer: A, drawing: typeof Drawing) => readonly Scene[],
): Promise<void> {
  if (flags.output === undefined || !pictureFormat(flags)) return deliver(flags, compute);
  // Tried now and opened later, so that an interrupted computation leaves nothing behind.
  new OutputFile(flags.output).discard();
  const answer = await compute();
  await deliver({ json: flags.json }, () => answer);
  const scenes = draw(answer, await loadDrawing());
  const file = new OutputFile(flags.output);
  await drawInto(file, flags, scenes);
  file.commit();
}
