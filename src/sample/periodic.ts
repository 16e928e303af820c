/** Gives a solution that is periodic in some unknowns one place among its copies. */
import { principalAngle } from "../graph/angles.ts";
import { unbounded } from "./box.ts";
import { type Space, TURN } from "./space.ts";

/** The real part of an angle, and the middle of the one turn in which it is reported. */
export interface Angle {
  slot: number;
  middle: number;
}

/** An interval such as -3.15:3.15 is one turn with its ends rounded up. */
const LONGEST_TURN = 1.01 * TURN;

/** Nearer than this to the lower end of its turn, an angle is at the upper end but for rounding. */
const SEAM = 1e-12;

/**
 * The angles of a space, each with the turn nearest to (−π, π] in its box. Inequalities speak of that value, unless they
 * bound it on both sides or rule it out, and so say which turn is meant. An interval of more than a turn asks for
 * all the copies in it, so that angle is left out.
 */
export function anglesIn({ periodic, slots, settings }: Space): Angle[] {
  const { box = unbounded(slots), startBox = box } = settings;
  return periodic.flatMap((slot) => {
    const [from, to] = [startBox.lower[slot], startBox.upper[slot]];
    const isMeant = Number.isFinite(to - from) || from >= Math.PI || to <= -Math.PI;
    const [low, high] = isMeant ? [from, to] : [box.lower[slot], box.upper[slot]];
    if (Number.isFinite(high - low) && high - low > LONGEST_TURN) return [];
    const middle = high - low < TURN ? (low + high) / 2 : Math.min(Math.max(0, low + Math.PI), high - Math.PI);
    return [{ slot, middle }];
  });
}

/** Moves the angles of `x` into their turns. */
export function turnBack(x: Float64Array, angles: readonly Angle[]): void {
  for (const { slot, middle } of angles) {
    if (Math.abs(x[slot] - middle) < Math.PI - SEAM) continue;
    const offset = principalAngle(x[slot] - middle);
    // A turn that starts at the end of a box, as 0:2*pi does, is closed there instead.
    x[slot] = middle + (Math.PI - Math.abs(offset) > SEAM ? offset : middle > 0 ? -Math.PI : Math.PI);
  }
}

/** The point with a cosine in place of each angle, and the sines after it, so that a turn has no seam. */
export function seamless(x: Float64Array, angles: readonly Angle[]): Float64Array {
  if (angles.length === 0) return x;
  const closed = Float64Array.of(...x, ...angles.map(({ slot }) => Math.sin(x[slot])));
  for (const { slot } of angles) closed[slot] = Math.cos(x[slot]);
  return closed;
}
