/** The box that the picture shows, and the map from coordinates to the scene, where its corners are 1 from the origin. */
import { InputError } from "../core/errors.ts";
import { type Box, slotBounds } from "../sample/box.ts";
import type { PointLayout } from "../sample/points.ts";
import type { Cloud } from "./cloud.ts";
import { type Axis, dot } from "./projection.ts";

/** An axis with its range: a coordinate `value` lies at `(value − centre) · scale`, at most `half` from the origin. */
export interface FramedAxis extends Axis {
  centre: number;
  scale: number;
  half: number;
}

/** One or two axes make a flat picture, three a solid one. */
export type Frame = readonly FramedAxis[];

export interface Framing {
  /** Show every point, however far out. */
  everything: boolean;
  /** A unit is equally long on all axes. */
  equalScales: boolean;
  /** The width over the height of a flat frame whose scales are not equal. */
  aspect?: number;
  /** The ranges of axes that do not follow from the points, by name. */
  spans?: ReadonlyMap<string, Range>;
}

export type Range = readonly [low: number, high: number];

const QUANTILE_POINTS = 5000;
/** The bulk lies between this quantile and its mirror image. */
const TAIL = 0.03;
/** A set that ends within this many widths of its bulk is shown whole; a longer one is cut at `UNBOUNDED_REACH`. */
const BOUNDED_REACH = 0.2;
const UNBOUNDED_REACH = 0.01;
/** So is a set that ends abruptly: its outermost `FRINGE` of points, or its last one, takes at most `ABRUPT_END` of the tail's length. */
const FRINGE = 0.001;
const ABRUPT_END = 0.2;
const PADDING = 1.04;
/** No side is shorter than this share of the longest, so that a planar set still gets a box. */
const THINNEST = 0.15;
/** A range this small beside its place is a single value with rounding noise. */
const NOISE = 1e-9;
/** So is one this small beside the widest range, as where a coordinate is zero but for rounding. */
const ZERO_NOISE = 1e-13;
/** A set that shrinks below this share of its frame gets a new one. */
const SMALLEST_FILL = 0.3;

function extent(cloud: Cloud, { direction }: Axis, counts: (place: number) => boolean): Range {
  const range: [number, number] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let place = 0; place < cloud.count; place++) {
    if (!counts(place)) continue;
    const value = dot(direction, cloud.x, place * direction.length);
    range[0] = Math.min(range[0], value);
    range[1] = Math.max(range[1], value);
  }
  return range;
}

/** Gives the range of the points without a share of them at each end. */
function quantiles(cloud: Cloud, { direction }: Axis): (tail: number) => Range {
  const values = Float64Array.from(cloud.spread(QUANTILE_POINTS), (place) => dot(direction, cloud.point(place))).sort();
  return (tail) => [values[Math.floor(tail * values.length)], values[Math.ceil((1 - tail) * values.length) - 1]];
}

/** Isolated points are always shown; a curve or surface that runs far off is cut. */
function shownRange(cloud: Cloud, axis: Axis, everything: boolean): Range {
  const ends = extent(cloud, axis, () => true);
  if (everything) return ends;
  const without = quantiles(cloud, axis);
  const [bulk, fringe] = [without(TAIL), without(Math.min(TAIL, Math.max(FRINGE, 1.5 / cloud.count)))];
  const width = bulk[1] - bulk[0];
  const [low, high] = ends.map((end, side) => {
    const tail = end - bulk[side];
    const bounded = Math.abs(tail) <= BOUNDED_REACH * width || (end - fringe[side]) / tail <= ABRUPT_END;
    return bounded ? end : bulk[side] + Math.sign(tail) * UNBOUNDED_REACH * width;
  });
  const isolated = extent(cloud, axis, (place) => cloud.dimension[place] === 0);
  return [Math.min(isolated[0], low), Math.max(isolated[1], high)];
}

/** Whether a `box` option bounds all the variables, in which case no point is far off. */
export function boundsAll(box: Box | undefined, layout: PointLayout): boolean {
  try {
    const { lower, upper } = slotBounds(box ?? "", layout);
    return [...lower, ...upper].every(Number.isFinite);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function frameOf(cloud: Cloud, axes: readonly Axis[], framing: Framing): Frame {
  const { everything, equalScales, aspect = 1.5, spans } = framing;
  const ranges = axes.map(
    (axis) => spans?.get(axis.name) ?? (cloud.count > 0 ? shownRange(cloud, axis, everything) : [-1, 1]),
  );
  const centres = ranges.map(([low, high]) => (low + high) / 2);
  const widest = Math.max(...ranges.map(([low, high]) => high - low));
  const radii = ranges.map(([low, high], k) =>
    high - low > Math.max(NOISE * Math.abs(centres[k]), ZERO_NOISE * widest) ? (high - low) / 2 : 0,
  );
  const longest = Math.max(...radii) || Math.max(...centres.map(Math.abs)) || 1;
  const padded = radii.map(
    (radius) => PADDING * (equalScales ? Math.max(radius, THINNEST * longest) : radius || longest),
  );
  const sides = equalScales ? padded : padded.map((_, k) => (k === 0 && axes.length === 2 ? aspect : 1));
  return axes.map((axis, k) => {
    const half = sides[k] / Math.hypot(...sides);
    return { ...axis, centre: centres[k], scale: half / padded[k], half };
  });
}

/** Whether `old` still holds the points that `fresh` was made for, and not as a speck. Both have the same axes. */
export function holdsAbout(old: Frame, fresh: Frame): boolean {
  const radii = fresh.map(({ half, scale }, k) => (half / scale / PADDING) * old[k].scale);
  const fits = old.every(({ centre, scale, half }, k) => Math.abs(fresh[k].centre - centre) * scale + radii[k] <= half);
  return fits && Math.hypot(...radii) >= SMALLEST_FILL;
}

/** The range of each axis, in its own units. */
export const rangesOf = (frame: Frame): Range[] =>
  frame.map(({ centre, half, scale }) => [centre - half / scale, centre + half / scale]);

/** The frame that has the same axes and proportions, and whose corners are these positions of the old scene. */
export function frameAround(frame: Frame, corners: { low: readonly number[]; high: readonly number[] }): Frame {
  const radii = frame.map((_, k) => (corners.high[k] - corners.low[k]) / 2);
  const radius = Math.hypot(...radii);
  return frame.map((axis, k) => ({
    ...axis,
    centre: axis.centre + (corners.low[k] + radii[k]) / axis.scale,
    scale: axis.scale / radius,
    half: radii[k] / radius,
  }));
}

/** Writes the scene positions of the points of `x` from `first` up to `end`, three numbers for each. */
export function place(
  x: Float64Array,
  frame: Frame,
  positions: Float32Array | Float64Array,
  first: number,
  end: number,
): void {
  frame.forEach(({ direction, centre, scale }, k) => {
    for (let i = first; i < end; i++) positions[3 * i + k] = (dot(direction, x, i * direction.length) - centre) * scale;
  });
}
