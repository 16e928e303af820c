/** The box in which curves are sought: what the user gave, and ends that are chosen where they gave none. */
import type { Random } from "../core/random.ts";
import { type Box, slotBounds } from "../sample/box.ts";
import type { Range } from "./chart.ts";
import { genericSize } from "./minors.ts";

const TURN = 2 * Math.PI;

/** An interval within this of a whole turn is meant as one, as "-3.14:3.14" is. */
const TURN_SLACK = 0.005;

/** Ends that the user left open are infinite. An angle wraps if its interval is one turn, as it is by default. */
export function givenRanges(box: Box | undefined, variables: readonly string[], isAngle: readonly boolean[]): Range[] {
  const { lower, upper } = slotBounds(box ?? ":", { variables, real: true });
  return variables.map((_, j) => {
    const [low, high] = [lower[j], upper[j]];
    if (!isAngle[j]) return { low, high, wraps: false };
    if (!Number.isFinite(low) && !Number.isFinite(high)) return { low: -Math.PI, high: Math.PI, wraps: true };
    if (!Number.isFinite(low)) return { low: high - TURN, high, wraps: false };
    if (!Number.isFinite(high)) return { low, high: low + TURN, wraps: false };
    if (Math.abs(high - low - TURN) > TURN_SLACK) return { low, high, wraps: false };
    return { low: (low + high) / 2 - Math.PI, high: (low + high) / 2 + Math.PI, wraps: true };
  });
}

export const isBounded = (ranges: readonly Range[]): boolean =>
  ranges.every(({ low, high }) => Number.isFinite(low) && Number.isFinite(high));

/** Gives each open end the place that holds all the points with a margin. The margin is positive. */
export function closedAround(
  ranges: readonly Range[],
  points: readonly (readonly number[])[],
  margin: (extent: number, j: number) => number,
): Range[] {
  return ranges.map(({ low, high, wraps }, j) => {
    const inside = (points.length > 0 ? points.map((x) => x[j]) : [0]).map((x) => Math.min(high, Math.max(low, x)));
    const values = [...inside, ...[low, high].filter(Number.isFinite)];
    const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    const room = margin(most - least, j);
    const grain = 10 ** Math.floor(Math.log10(room));
    const round = (steps: number): number => Number((steps * grain).toPrecision(15)) + 0;
    return {
      low: Number.isFinite(low) ? low : round(Math.floor((least - room) / grain)),
      high: Number.isFinite(high) ? high : round(Math.ceil((most + room) / grain)),
      wraps,
    };
  });
}

/** A face moves out by up to this share of the box. Much more could take in what the user kept out, such as a pole. */
const PADDING = 2 ** -9;

/** Moves each face out to a generic place, where no curve touches it, lies in it or is singular on it. */
export function padded(ranges: readonly Range[], random: Random): Range[] {
  return ranges.map((range) => {
    const room = PADDING * 2 ** Math.round(Math.log2(range.high - range.low));
    const [low, high] = [Math.floor(range.low / room), Math.ceil(range.high / room)];
    if (range.wraps) return range;
    return { low: (low - genericSize(random)) * room, high: (high + genericSize(random)) * room, wraps: false };
  });
}

/** The points that are the same as `x` up to whole turns of angles, and lie in the box. */
export function copiesIn(ranges: readonly Range[], isAngle: readonly boolean[], x: readonly number[]): number[][] {
  return ranges.reduce<number[][]>(
    (copies, { low, high, wraps }, j) => {
      const first = x[j] + TURN * Math.ceil((low - x[j]) / TURN);
      const turns = Array.from(
        { length: isAngle[j] && !wraps ? (high - first) / TURN + 1 : 0 },
        (_, k) => first + k * TURN,
      );
      const values = wraps ? [x[j]] : isAngle[j] ? turns : [x[j]].filter((value) => value >= low && value <= high);
      return copies.flatMap((copy) => values.map((value) => [...copy, value]));
    },
    [[]],
  );
}

/** About how many copies a point has. */
export const turnsIn = (ranges: readonly Range[], isAngle: readonly boolean[]): number =>
  ranges.reduce((count, { low, high }, j) => count * (isAngle[j] ? Math.ceil((high - low) / TURN) : 1), 1);
