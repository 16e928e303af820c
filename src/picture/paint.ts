/** Lays a scene out on a sheet and paints it. The app's canvas, PNG and SVG all go through here. */
import { paintPaper, paintWalls } from "./axes.ts";
import { type Area, type Bounds, type Camera, isFlat, project, shownBounds } from "./camera.ts";
import { legendHeight, paintLegend } from "./legend.ts";
import { beadsOf, strokesOf } from "./lines.ts";
import { counted } from "./numbers.ts";
import type { Scene } from "./scene.ts";
import type { Sheet } from "./sheet.ts";
import { type CloudSplats, DIAMETERS, RIMMED } from "./splats.ts";

/** The room round the frame for the labels of the axes. The legend's comes on top. */
const MARGINS = {
  flat: { left: 72, right: 26, top: 14, bottom: 54 },
  solid: { left: 84, right: 40, top: 10, bottom: 48 },
};
const LEGEND_INSET = 10;
/** The least room above a flat picture, which the name of its upright axis takes. */
const HEADROOM = 20;
/** The diameters suit a sheet this many CSS pixels across, and shrink with a smaller one. */
const FULL_SIZE = 750;
/** The dots of a line are this many CSS pixels apart, unless that takes more than `MOST_BEADS` across the scene. */
const BEAD_SPACING = 0.5;
const MOST_BEADS = 4000;
/** Up to this many isolated points of a solid picture stand on stems, which show where they are. */
const MOST_STEMS = 64;

const marginsOf = ({ frame }: Scene) => MARGINS[isFlat(frame) ? "flat" : "solid"];

/** It leaves the left of a flat picture to the name of the upright axis. */
function legendArea(scene: Scene, page: Area): Area {
  const [left, right] = [(isFlat(scene.frame) ? 1.5 : 0.25) * marginsOf(scene).left, MARGINS.flat.right];
  const width = page.width - left - right;
  return { x: page.x + left, y: page.y + LEGEND_INSET, width, height: legendHeight(scene.colouring.legend, width) };
}

/** The part of `page` that is left for the frame. */
export function plotArea(scene: Scene, page: Area): Area {
  const { left, right, bottom, top: gap } = marginsOf(scene);
  const top = gap + Math.max(HEADROOM, legendArea(scene, page).height);
  const [width, height] = [page.width - left - right, page.height - top - bottom];
  return { x: page.x + left, y: page.y + top, width: Math.max(1, width), height: Math.max(1, height) };
}

function paintStems(sheet: Sheet, splats: CloudSplats, camera: Camera, bounds: Bounds): void {
  const { count, positions, looks } = splats;
  for (let i = 0; i < count && count <= MOST_STEMS; i++) {
    if (looks[4 * i + 3] / 10 <= RIMMED || !splats.isDrawn(i, bounds)) continue;
    const foot = project(camera, [positions[3 * i], positions[3 * i + 1], bounds.low[2]]);
    sheet.line([project(camera, positions, 3 * i), foot], sheet.theme.faintInk, 0.6);
    sheet.line([foot, foot], sheet.theme.faintInk, 3);
  }
}

export function paintScene(sheet: Sheet, splats: CloudSplats, camera: Camera, page: Area): void {
  const { scene } = splats;
  const { frame, colouring, pointSize = 1, caption } = scene;
  const area = plotArea(scene, page);
  const bounds = shownBounds(frame, camera, area);
  const solid = !isFlat(frame);
  if (solid) {
    paintWalls(sheet, frame, camera);
    paintStems(sheet, splats, camera, bounds);
  } else paintPaper(sheet, frame, camera, area, bounds);

  const magnification = pointSize * Math.sqrt(Math.min(1, Math.max(page.width, page.height) / FULL_SIZE));
  const exposure = { camera, bounds, solid, magnification };
  const strokes = strokesOf(scene, bounds);
  if (splats.hasSurface) {
    const spacing = Math.max(BEAD_SPACING / camera.scale, (bounds.high[0] - bounds.low[0]) / MOST_BEADS);
    sheet.splat([...(splats.surface ? [splats.surface] : []), splats, beadsOf(strokes, spacing)], exposure);
  } else {
    for (const { positions, colour } of strokes) {
      const spots = positions.map((position) => project(camera, position));
      sheet.line(spots, colour, (magnification * DIAMETERS[1]) / 10);
    }
    sheet.splat([splats], exposure);
  }

  paintLegend(sheet, colouring.legend, legendArea(scene, page));
  const outside = splats.outside(bounds);
  const remark = caption ?? (outside > 0 ? `${counted(outside, "point")} outside the frame` : "");
  if (remark) sheet.write(remark, { x: page.x + 10, y: page.y + page.height - 10 }, "number", "left");
}
