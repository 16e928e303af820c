/** Paints the axes behind the points: three far walls of the frame, or squared paper for a flat picture. */
import { Vector3 } from "three";
import { type Tick, ticks } from "../numbers.ts";
import type { Frame, FramedAxis } from "./frame.ts";
import { line, type Sheet, type Spot, write } from "./sheet.ts";
import type { Viewpoint } from "./viewpoint.ts";

const PIXELS_PER_TICK = 80;
/** An axis seen nearly end on is shorter than this many pixels, and has no room for labels. */
const SHORTEST_LABELLED = 36;
const LABEL_OFFSET = 17;
const NAME_OFFSET = 42;

/** The ticks between two scene positions, with their values turned into scene positions too. */
function ticksOf({ centre, scale }: FramedAxis, low: number, high: number, pixels: number): Tick[] {
  const found = ticks(centre + low / scale, centre + high / scale, Math.min(20, Math.max(2, pixels / PIXELS_PER_TICK)));
  return found.map(({ value, label }) => ({ value: (value - centre) * scale, label }));
}

const roleOf = ({ name }: FramedAxis): "name" | "variable" => (name.includes(" ") ? "name" : "variable");

export function paintWalls(sheet: Sheet, frame: Frame, viewpoint: Viewpoint): void {
  const gaze = viewpoint.camera.getWorldDirection(new Vector3());
  const far = frame.map(({ half }, k) => (gaze.getComponent(k) > 0 ? half : -half));
  /** The far corner, moved along axis `k` to `value` and, if `across` is given, to the near end of that axis. */
  const at = (k: number, value: number, across?: number): Vector3 => {
    const position = new Vector3(...far).setComponent(k, value);
    return viewpoint.toCanvas(across === undefined ? position : position.setComponent(across, -far[across]));
  };
  frame.forEach((axis, k) => {
    const others = [0, 1, 2].filter((j) => j !== k);
    const [start, end] = [at(k, -axis.half), at(k, axis.half)];
    const pixels = Math.hypot(end.x - start.x, end.y - start.y);
    const marks = ticksOf(axis, -axis.half, axis.half, pixels);
    for (const across of others) {
      for (const { value } of marks) line(sheet, at(k, value), at(k, value, across), sheet.rule);
      line(sheet, at(k, -axis.half, across), at(k, axis.half, across), sheet.rule);
    }
    line(sheet, start, end, sheet.rule);
    if (pixels < SHORTEST_LABELLED) return;

    // Level axes are labelled on the near edges of the floor, the upright one on the left.
    const across = k < 2 ? 1 - k : at(k, 0, 0).x < at(k, 0, 1).x ? 0 : 1;
    const outward = at(k, 0, across).sub(viewpoint.toCanvas(new Vector3())).setZ(0);
    const along = end.sub(start).setZ(0);
    outward.projectOnPlane(along.normalize()).normalize();
    const beside = (value: number, offset: number): Spot => at(k, value, across).addScaledVector(outward, offset);
    line(sheet, beside(-axis.half, 0), beside(axis.half, 0), sheet.faintInk);
    for (const { value, label } of marks) {
      line(sheet, beside(value, 0), beside(value, 4), sheet.faintInk);
      write(sheet, label, beside(value, LABEL_OFFSET));
    }
    write(sheet, axis.name, beside(0, NAME_OFFSET), { role: roleOf(axis) });
  });
}

export function paintPaper(sheet: Sheet, frame: Frame, viewpoint: Viewpoint): void {
  const { width, height } = sheet;
  const [low, high] = [-1, 1].map((corner) => new Vector3(corner, corner, 0).unproject(viewpoint.camera));
  const [across, upright] = frame;
  for (const { value, label } of ticksOf(across, low.x, high.x, width)) {
    const { x } = viewpoint.toCanvas(new Vector3(value, 0, 0));
    line(sheet, { x, y: 0 }, { x, y: height }, label === "0" ? sheet.faintInk : sheet.rule);
    if (x > NAME_OFFSET && x < width - NAME_OFFSET) write(sheet, label, { x, y: height - 12 });
  }
  write(sheet, across.name, { x: width - 10, y: height - 14 }, { align: "right", role: roleOf(across) });
  if (!upright) return;
  for (const { value, label } of ticksOf(upright, low.y, high.y, height)) {
    const { y } = viewpoint.toCanvas(new Vector3(0, value, 0));
    line(sheet, { x: 0, y }, { x: width, y }, label === "0" ? sheet.faintInk : sheet.rule);
    if (y > NAME_OFFSET && y < height - NAME_OFFSET) write(sheet, label, { x: 8, y }, { align: "left" });
  }
  write(sheet, upright.name, { x: 10, y: 16 }, { align: "left", role: roleOf(upright) });
}
