/** A few balls that hold a cloud of points with room to spare, chosen so that random slices of them often meet the set. */

export interface Ball {
  center: Float64Array;
  radius: number;
}

/** A ball of a cover, with the points that it was drawn around. */
export interface Patch extends Ball {
  points: readonly Float64Array[];
}

/** The balls are so much larger than their points need that slices meet the set e^MARGIN times less often. */
const MARGIN = 0.2;

/** Steps of Bădoiu and Clarkson's iteration for the smallest ball, which bring the radius within a few percent. */
const CENTERING_STEPS = 32;

/** Bounds a cover to 64 balls, among which a point is quickly placed. */
const MOST_SPLITS = 6;

/**
 * Several balls can leave out a part between them that one would hold, the more easily the higher the dimension. So they
 * must halve the slices for every two dimensions.
 */
const worthSplitting = (dimension: number): number => 2 ** -Math.max(1, dimension / 2);

/** Fewer points than this say little of a piece's size, so it gets a ball that is not much smaller than its parent's. */
const FEW_POINTS = 16;
const LEAST_SHARE_OF_PARENT = 1 / 8;

export function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let square = 0;
  for (let j = 0; j < a.length; j++) square += (a[j] - b[j]) ** 2;
  return Math.sqrt(square);
}

export function farthestFrom(center: Float64Array, points: readonly Float64Array[]): Float64Array {
  let [farthest, most] = [points[0], 0];
  for (const point of points) {
    const gap = distance(point, center);
    if (gap > most) [farthest, most] = [point, gap];
  }
  return farthest;
}

/** The middle and the width of the points along each axis. */
export function extentOf(points: readonly Float64Array[]): { middle: Float64Array; width: Float64Array } {
  const [low, high] = [Math.min, Math.max].map((end) =>
    points[0].map((first, j) => points.reduce((most, point) => end(most, point[j]), first)),
  );
  return { middle: low.map((value, j) => (value + high[j]) / 2), width: low.map((value, j) => high[j] - value) };
}

/** Nearly the smallest ball around the points. */
export function enclose(points: readonly Float64Array[]): Ball {
  let center = extentOf(points).middle;
  let best = { center, radius: Number.POSITIVE_INFINITY };
  for (let step = 0; step < CENTERING_STEPS; step++) {
    const farthest = farthestFrom(center, points);
    const radius = distance(farthest, center);
    if (radius < best.radius) best = { center, radius };
    // The middle of the extent is a good start, so the first steps are short already.
    center = center.map((value, j) => value + (farthest[j] - value) / (step + CENTERING_STEPS / 2));
  }
  return best;
}

/** The factor by which a ball is larger than its points need, on a set of this dimension. */
export const marginFor = (dimension: number): number => 1 + MARGIN / dimension;

/** The slices of a set of dimension k that meet a ball are in proportion to its radius to the power k. */
export const weightOf = (balls: readonly Ball[], dimension: number): number =>
  balls.reduce((sum, { radius }) => sum + radius ** dimension, 0);

/** `usual` is the size of a ball around points that do not show their own. */
export function coverOf(
  points: readonly Float64Array[],
  dimension: number,
  usual: number,
  splits = MOST_SPLITS,
): Patch[] {
  const { center, radius } = enclose(points);
  const least = points.length < FEW_POINTS || radius === 0 ? LEAST_SHARE_OF_PARENT * usual : 0;
  const whole = [{ center, radius: marginFor(dimension) * Math.max(radius, least), points }];
  const { middle, width } = extentOf(points);
  const axis = width.indexOf(Math.max(...width));
  const halves = [true, false].map((side) => points.filter((point) => point[axis] < middle[axis] === side));
  if (splits === 0 || points.length < 2 * FEW_POINTS * dimension || halves[0].length === 0) return whole;
  const parts = halves.flatMap((half) => coverOf(half, dimension, radius, splits - 1));
  return weightOf(parts, dimension) < worthSplitting(dimension) * weightOf(whole, dimension) ? parts : whole;
}
