/** Paints the axes behind the points: three far walls of the frame, or a ruled box for a flat picture. */
import { type Area, type Bounds, type Camera, project, type Spot, triple } from "./camera.ts";
import type { Frame, FramedAxis } from "./frame.ts";
import { type Tick, ticks } from "./numbers.ts";
import { type Role, type Sheet, textWidth } from "./sheet.ts";

const PIXELS_PER_TICK = 72;
/** An axis seen nearly end on is shorter than this many pixels, and has no room for labels. */
const SHORTEST_LABELLED = 36;
const TICK_LENGTH = 4;
/** From an axis to the middle of a one-letter label and of a one-letter name. */
const LABEL_OFFSET = 15;
const NAME_OFFSET = 36;

const widest = (marks: readonly Tick[]): number => Math.max(0, ...marks.map(({ label }) => textWidth(label, "number")));

/** The ticks between two scene positions, with their values turned into scene positions too. */
function ticksOf({ centre, scale }: FramedAxis, low: number, high: number, pixels: number): Tick[] {
  const some = (spacing: number): Tick[] =>
    ticks(centre + low / scale, centre + high / scale, Math.min(20, Math.max(2, pixels / spacing)));
  const found = some(Math.max(PIXELS_PER_TICK, 2 * widest(some(PIXELS_PER_TICK))));
  return found.map(({ value, label }) => ({ value: (value - centre) * scale, label }));
}

const roleOf = ({ name }: FramedAxis): Role => (name.includes(" ") ? "name" : "variable");

export function paintWalls(sheet: Sheet, frame: Frame, camera: Camera): void {
  const { rule, faintInk } = sheet.theme;
  const far = frame.map(({ half }, k) => (camera.towards[k] < 0 ? half : -half));
  /** The far corner, moved along axis `k` to `value` and, if `across` is given, to the near end of that axis. */
  const at = (k: number, value: number, across?: number): Spot =>
    project(
      camera,
      triple((j) => (j === k ? value : j === across ? -far[j] : far[j])),
    );
  const labellers = frame.map((axis, k) => {
    const [start, end] = [at(k, -axis.half), at(k, axis.half)];
    const pixels = Math.hypot(end.x - start.x, end.y - start.y);
    const marks = ticksOf(axis, -axis.half, axis.half, pixels);
    for (const across of [0, 1, 2].filter((j) => j !== k)) {
      for (const { value } of marks) sheet.line([at(k, value), at(k, value, across)], rule);
      sheet.line([at(k, -axis.half, across), at(k, axis.half, across)], rule);
    }
    sheet.line([start, end], rule);
    return () => {
      if (pixels < SHORTEST_LABELLED) return;
      // Level axes are labelled on the near edges of the floor, the upright one on the left.
      const across = k < 2 ? 1 - k : at(k, 0, 0).x < at(k, 0, 1).x ? 0 : 1;
      const normal = { x: (end.y - start.y) / pixels, y: (start.x - end.x) / pixels };
      const middle = at(k, 0, across);
      const side = Math.sign(normal.x * (middle.x - camera.origin.x) + normal.y * (middle.y - camera.origin.y));
      /** `width` is that of the text to be passed, which counts as far as the offset runs sideways. */
      const beside = (value: number, offset: number, width = 0): Spot => {
        const [{ x, y }, length] = [at(k, value, across), side * (offset + width * Math.abs(normal.x))];
        return { x: x + length * normal.x, y: y + length * normal.y };
      };
      sheet.line([beside(-axis.half, 0), beside(axis.half, 0)], faintInk);
      const extra = (width: number): number => Math.max(0, width - LABEL_OFFSET);
      for (const { value, label } of marks) {
        sheet.line([beside(value, 0), beside(value, TICK_LENGTH)], faintInk);
        sheet.write(label, beside(value, LABEL_OFFSET, extra(textWidth(label, "number")) / 2), "number", "center");
      }
      const passed = extra(widest(marks)) + extra(textWidth(axis.name, roleOf(axis))) / 2;
      sheet.write(axis.name, beside(0, NAME_OFFSET, passed), roleOf(axis), "center");
    };
  });
  for (const label of labellers) label();
}

/** `shown` is the part of the scene that fills `area`. */
export function paintPaper(sheet: Sheet, frame: Frame, camera: Camera, area: Area, shown: Bounds): void {
  const { rule, faintInk } = sheet.theme;
  const [left, right, top, bottom] = [area.x, area.x + area.width, area.y, area.y + area.height];
  const [across, upright] = frame;
  const line = (colour: number, ...numbers: number[]): void =>
    sheet.line(
      numbers.flatMap((x, k) => (k % 2 === 0 ? [{ x, y: numbers[k + 1] }] : [])),
      colour,
    );
  for (const { value, label } of ticksOf(across, shown.low[0], shown.high[0], area.width)) {
    const { x } = project(camera, [value, 0, 0]);
    line(rule, x, top, x, bottom);
    line(faintInk, x, bottom, x, bottom + TICK_LENGTH);
    sheet.write(label, { x, y: bottom + LABEL_OFFSET }, "number", "center");
  }
  sheet.write(across.name, { x: (left + right) / 2, y: bottom + NAME_OFFSET - 2 }, roleOf(across), "center");
  if (upright) {
    for (const { value, label } of ticksOf(upright, shown.low[1], shown.high[1], area.height)) {
      const { y } = project(camera, [0, value, 0]);
      line(rule, left, y, right, y);
      line(faintInk, left - TICK_LENGTH, y, left, y);
      sheet.write(label, { x: left - 2 * TICK_LENGTH, y }, "number", "right");
    }
    const overhang = Math.min(NAME_OFFSET, textWidth(upright.name, roleOf(upright)) / 2);
    sheet.write(upright.name, { x: left - overhang, y: top - LABEL_OFFSET }, roleOf(upright), "left");
  } else line(rule, left, camera.origin.y, right, camera.origin.y);
  line(faintInk, left, top, right, top, right, bottom, left, bottom, left, top);
}
