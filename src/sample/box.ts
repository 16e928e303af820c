/** Reads the `box` option. */
import { InputError } from "../core/errors.ts";
import { jacobian } from "../graph/derivative.ts";
import { isZero, ZERO } from "../graph/expression.ts";
import type { Condition } from "../graph/system.ts";
import { substitute } from "../graph/traverse.ts";
import { parsePoint } from "../input/points.ts";
import type { PointLayout } from "./points.ts";

export type Interval = readonly [low: number, high: number];

/** One interval for all variables or one for each named variable, also as text: `"-pi:pi"` or `"x=-1:1,y=0:"`. */
export type Box = string | Interval | Readonly<Record<string, Interval>>;

/** Bounds on each real slot of a point, infinite where there are none. */
export interface SlotBounds {
  lower: Float64Array;
  upper: Float64Array;
}

export function unbounded(slots: number): SlotBounds {
  const lower = new Float64Array(slots).fill(Number.NEGATIVE_INFINITY);
  return { lower, upper: lower.map((bound) => -bound) };
}

export const isInside = (x: Float64Array, { lower, upper }: SlotBounds): boolean =>
  x.every((value, j) => !(value < lower[j] || value > upper[j]));

const INFINITY = /^([+-]?)\s*(?:inf|infinity|oo|∞)$/i;

/** A real number or formula, or an infinity. An end that is left out is `open`. */
function readEnd(text: string, open: number): number {
  if (text === "") return open;
  if (!Number.isNaN(Number(text))) return Number(text);
  const infinite = INFINITY.exec(text);
  if (infinite) return Number(`${infinite[1]}Infinity`);
  try {
    // The brackets keep "1 + pi" from being read as a list.
    const [[re, im], ...others] = parsePoint(`1*(${text})`);
    if (im === 0 && others.length === 0) return re;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`box: cannot read the end "${text}": ${error.reason}`) : error;
  }
  throw new InputError(`box: the end "${text}" is not a real number`);
}

function readInterval(text: string): Interval {
  const ends = text.replaceAll("−", "-").split(":");
  if (ends.length !== 2) {
    throw new InputError(`box: expected low:high, as in "-2:2" or "x=-1:1,y=0:3", but found "${text.trim()}"`);
  }
  return [readEnd(ends[0].trim(), Number.NEGATIVE_INFINITY), readEnd(ends[1].trim(), Number.POSITIVE_INFINITY)];
}

function readBox(text: string): Exclude<Box, string> {
  if (!text.includes("=")) return readInterval(text);
  // A comma inside brackets belongs to a name such as a[1,2].
  const entries = text.split(/,(?![^[(]*[\])])/).map((part): [string, Interval] => {
    const [name, ...interval] = part.split("=");
    return [name.trim(), readInterval(interval.join("=") || part)];
  });
  const repeated = entries.find(([name], k) => entries.findIndex(([other]) => other === name) < k);
  if (repeated) throw new InputError(`box: "${repeated[0]}" has two intervals`);
  return Object.fromEntries(entries);
}

/** The real part of a complex coordinate lies in its interval, and the imaginary part in one as long around 0. */
export function slotBounds(box: Box, { variables, real }: PointLayout): SlotBounds {
  const given = typeof box === "string" ? readBox(box) : box;
  const named: [string, Interval][] = Array.isArray(given)
    ? variables.map((name) => [name, given as Interval])
    : Object.entries(given ?? {});
  if (named.length === 0) throw new InputError('box: expected intervals, as in "-2:2" or { x: [-1, 1] }');
  const width = real ? 1 : 2;
  const { lower, upper } = unbounded(variables.length * width);
  for (const [name, interval] of named) {
    const j = variables.indexOf(name);
    if (j < 0) throw new InputError(`box: "${name}" is not one of the variables ${variables.join(", ")}`);
    const [low, high] = Array.isArray(interval) && interval.length === 2 ? interval : [];
    if (!(typeof low === "number" && typeof high === "number" && low < high)) {
      throw new InputError(`box: the interval of ${name} needs a low end below its high end, not ${String(interval)}`);
    }
    lower.set([low, (low - high) / 2].slice(0, width), j * width);
    upper.set([high, (high - low) / 2].slice(0, width), j * width);
  }
  return { lower, upper };
}

/** The box, cut down by each inequality that is a plain bound on one real unknown. */
export function tightened(
  box: SlotBounds | undefined,
  conditions: readonly Condition[],
  unknowns: number,
): SlotBounds | undefined {
  let bounds = box;
  for (const { value } of conditions) {
    const [slopes] = jacobian([value], unknowns);
    const j = slopes.findIndex((slope) => !isZero(slope));
    const [offset] = substitute([value], (leaf) => (leaf.op === "unknown" ? ZERO : undefined));
    const slope = slopes[j];
    if (slope?.op !== "constant" || offset.op !== "constant" || !slopes.slice(j + 1).every(isZero)) continue;
    const end = -offset.value[0] / slope.value[0];
    const { lower, upper } = structuredClone(bounds) ?? unbounded(unknowns);
    if (slope.value[0] > 0) lower[j] = Math.max(lower[j], end);
    else upper[j] = Math.min(upper[j], end);
    if (lower[j] < upper[j]) bounds = { lower, upper };
  }
  return bounds;
}
