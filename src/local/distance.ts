/** How points are compared, in the units of a model: there, 1 is the typical size of each unknown. */
import { PointSet } from "../core/point-set.ts";
import type { Problem } from "../graph/problem.ts";
import { largestPart, type Vector } from "../linalg/vector.ts";

export const unitBalance = ({ unknowns }: Problem): { scales: number[] } => ({ scales: new Array(unknowns).fill(1) });

export const sizeOf = (x: Vector): number => Math.max(1, largestPart(x));

/** The largest difference in a coordinate of `a`, relative to that coordinate where it is above 1. `b` may be longer. */
export function separation(a: Vector, b: Vector): number {
  let largest = 0;
  for (let i = 0; i < a.length; i += 2) {
    const squared = (a[i] - b[i]) ** 2 + (a[i + 1] - b[i + 1]) ** 2;
    largest = Math.max(largest, squared / Math.max(1, a[i] ** 2 + a[i + 1] ** 2));
  }
  return Math.sqrt(largest);
}

/** Two runs of Newton's method to one point agree to this, up to a condition of about 1e8. */
const SAME_POINT = 1e-7;

/** A part that is zero holds rounding, so it cannot be compared by its own size. */
const SMALLEST_PART = 1e-3;

/** A set for points that have been polished. */
export const polishedSet = (slots: number): PointSet => new PointSet(new Array(slots).fill(SMALLEST_PART), SAME_POINT);
