/** Which of many boxes meet. They are sorted along one direction, so that each is compared with few others. */
import { EPSILON } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { OUTWARDS, sizeBelow } from "../exact/ball-functions.ts";
import type { Vector } from "../linalg/vector.ts";

/** A disc around each coordinate. */
interface Discs {
  x: Vector;
  errorBound: Float64Array;
}

const TURN = 2 * Math.PI;

/** At most the distance from a − b to the nearest multiple of 2π. */
function angleBetween(a: number, b: number): number {
  const turned = Math.abs(a - b - TURN * Math.round((a - b) / TURN));
  const rounding = 4 * EPSILON * (Math.abs(a) + Math.abs(b));
  return Math.max(0, Math.min(turned, TURN - turned) - rounding);
}

function areApart(a: Discs, b: Discs, angles: readonly boolean[]): boolean {
  return angles.some((isAngle, j) => {
    const [p, q] = [a.x[2 * j], b.x[2 * j]];
    const gap = sizeBelow(isAngle ? angleBetween(p, q) : p - q, a.x[2 * j + 1] - b.x[2 * j + 1]);
    return gap > (a.errorBound[j] + b.errorBound[j]) * OUTWARDS;
  });
}

/** An interval that holds a weighted sum of the parts of every point in the discs. It leaves out the real parts of angles. */
function shadowOf({ x, errorBound }: Discs, weights: Float64Array): { from: number; to: number } {
  let [middle, size, reach] = [0, 0, 0];
  for (const [slot, weight] of weights.entries()) {
    middle += weight * x[slot];
    size += weight * Math.abs(x[slot]);
    reach += weight * errorBound[slot >> 1];
  }
  const radius = 2 * (reach + weights.length * EPSILON * size) + Number.MIN_VALUE * weights.length;
  return { from: middle - radius, to: middle + radius };
}

/** The places of some boxes without which the others are proven to be disjoint. Of two that meet, the earlier stays. */
export function overlaps(boxes: readonly (Discs | undefined)[], angles: readonly boolean[]): Set<number> {
  // Symmetric systems have many solutions with one plain sum.
  const random = new Random(angles.length);
  const weights = Float64Array.from({ length: 2 * angles.length }, (_, slot) =>
    slot % 2 === 0 && angles[slot >> 1] ? 0 : (1 + random.uniform()) / (4 * angles.length),
  );
  const sorted = boxes
    .flatMap((box, place) => (box ? [{ box, place, ...shadowOf(box, weights) }] : []))
    .sort((a, b) => a.from - b.from);
  const dropped = new Set<number>();
  for (const [k, { box, place, to }] of sorted.entries()) {
    for (let next = k + 1; next < sorted.length && sorted[next].from <= to && !dropped.has(place); next++) {
      const other = sorted[next];
      if (!dropped.has(other.place) && !areApart(box, other.box, angles)) dropped.add(Math.max(place, other.place));
    }
  }
  return dropped;
}
