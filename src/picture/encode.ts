/** Scenes as the contents of a PNG or SVG file. */
import { type Angles, type Area, fitCamera, HOME, isFlat, outline } from "./camera.ts";
import { discsOf } from "./discs.ts";
import { paintScene, plotArea } from "./paint.ts";
import { PngSheet } from "./png-sheet.ts";
import { describeScene, type Scene } from "./scene.ts";
import { PAPER } from "./sheet.ts";
import { CloudSplats } from "./splats.ts";
import { SvgSheet } from "./svg-sheet.ts";

export type PictureFormat = "png" | "svg";

/** In CSS pixels: about the width of a page's text. */
const WIDTH = 680;
/** 288 pixels an inch, which is enough for print. */
const DENSITY = 3;
/** The least and the greatest height of a frame's area, as shares of its width. */
const ASPECTS = [0.4, 1.1];
const NUMBER_LINE_HEIGHT = 56;

/** The page of a scene, with its top at `y`, as high as its frame needs. */
function pageOf(scene: Scene, angles: Angles, y: number): Area {
  const trial = { x: 0, y, width: WIDTH, height: WIDTH };
  const area = plotArea(scene, trial);
  const [width, height] = outline(scene.frame, angles);
  const aspect = Math.min(ASPECTS[1], Math.max(isFlat(scene.frame) ? 0 : ASPECTS[0], height / width));
  const wanted = Math.max(NUMBER_LINE_HEIGHT, aspect * area.width);
  return { ...trial, height: Math.round(trial.height - area.height + wanted) };
}

/** Paints the scenes one below the other. */
export function encodePicture(scenes: readonly Scene[], format: PictureFormat, angles = HOME): Promise<Blob> {
  let height = 0;
  const pages = scenes.map((scene) => {
    const page = pageOf(scene, angles, height);
    height += page.height;
    return page;
  });
  const sheet =
    format === "png"
      ? new PngSheet(WIDTH, height, DENSITY, PAPER)
      : new SvgSheet(WIDTH, height, DENSITY, PAPER, scenes.map(describeScene).join(". "));
  scenes.forEach((scene, k) => {
    const splats = new CloudSplats(scene);
    if (splats.hasSurface) splats.setDiscs(discsOf(splats.surfacePoints()));
    paintScene(sheet, splats, fitCamera(scene.frame, angles, plotArea(scene, pages[k])), pages[k]);
  });
  return sheet.finish();
}
