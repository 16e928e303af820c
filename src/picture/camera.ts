/** The map from the scene to the sheet. It is orthographic, so lengths can be compared anywhere in the picture. */
import type { Frame } from "./frame.ts";

export type Triple = readonly [number, number, number];

/** A place on a sheet, in CSS pixels from its top left corner. */
export interface Spot {
  x: number;
  y: number;
}

export interface Area extends Spot {
  width: number;
  height: number;
}

export interface Camera {
  /** Unit vectors of the scene: to the right, upwards and towards the eye. */
  right: Triple;
  up: Triple;
  towards: Triple;
  /** CSS pixels for each unit of the scene. */
  scale: number;
  /** Where the scene's origin is seen. */
  origin: Spot;
}

/** The lowest and the highest corner of a box in the scene. */
export interface Bounds {
  low: Triple;
  high: Triple;
}

/** Degrees around the vertical axis and above the horizon. */
export type Angles = readonly [azimuth: number, elevation: number];

export const HOME: Angles = [-58, 22];
/** From straight above, with the first axis pointing right: how a flat picture is seen. */
export const OVERHEAD: Angles = [-90, 90];

export const triple = (entry: (k: number) => number): Triple => [entry(0), entry(1), entry(2)];

/** The inner product with the three numbers from `at` on. */
export const along = (direction: Triple, positions: ArrayLike<number>, at = 0): number =>
  direction[0] * positions[at] + direction[1] * positions[at + 1] + direction[2] * positions[at + 2];

export const isFlat = (frame: Frame): boolean => frame.length < 3;

export function basisAt([azimuth, elevation]: Angles): Pick<Camera, "right" | "up" | "towards"> {
  const [around, above] = [(azimuth * Math.PI) / 180, (elevation * Math.PI) / 180];
  const [cos, sin] = [Math.cos(around), Math.sin(around)];
  return {
    right: [-sin, cos, 0],
    up: [-Math.sin(above) * cos, -Math.sin(above) * sin, Math.cos(above)],
    towards: [Math.cos(above) * cos, Math.cos(above) * sin, Math.sin(above)],
  };
}

/** The width and height of a frame as it is seen, in units of the scene. */
export function outline(frame: Frame, angles: Angles): [width: number, height: number] {
  const { right, up } = basisAt(isFlat(frame) ? OVERHEAD : angles);
  const span = (direction: Triple): number =>
    frame.reduce((sum, { half }, k) => sum + 2 * half * Math.abs(direction[k]), 0);
  return [span(right), span(up)];
}

/** The camera with which the frame just fills `area`. */
export function fitCamera(frame: Frame, angles: Angles, area: Area): Camera {
  const [width, height] = outline(frame, angles);
  return {
    ...basisAt(isFlat(frame) ? OVERHEAD : angles),
    scale: Math.min(area.width / width, area.height / height),
    origin: { x: area.x + area.width / 2, y: area.y + area.height / 2 },
  };
}

/** Where the position at `at` is seen. `z` is its distance towards the eye, also in CSS pixels. */
export function project(camera: Camera, positions: ArrayLike<number>, at = 0): Spot & { z: number } {
  const { right, up, towards, scale, origin } = camera;
  return {
    x: origin.x + scale * along(right, positions, at),
    y: origin.y - scale * along(up, positions, at),
    z: scale * along(towards, positions, at),
  };
}

/** The part of the scene that is drawn: the frame of a solid picture, and what `area` shows of a flat one. */
export function shownBounds(frame: Frame, { scale, origin }: Camera, { x, y, width, height }: Area): Bounds {
  if (!isFlat(frame)) return { low: triple((k) => -frame[k].half), high: triple((k) => frame[k].half) };
  return {
    low: [(x - origin.x) / scale, (origin.y - y - height) / scale, -1],
    high: [(x + width - origin.x) / scale, (origin.y - y) / scale, 1],
  };
}

export function holds({ low, high }: Bounds, positions: ArrayLike<number>, at = 0): boolean {
  for (let k = 0; k < 3; k++) if (!(positions[at + k] >= low[k] && positions[at + k] <= high[k])) return false;
  return true;
}
