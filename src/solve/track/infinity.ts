/**
 * What doubles can tell about a path to infinity. `leavesForGood` rests on inequalities alone, so it holds on any data.
 * `outlookOf` is a trend: inexact data has nothing better to go by, and on exact data it only orders the work.
 */
import { abs, div, mul, sub } from "../../core/complex.ts";
import { moduli } from "../../linalg/vector.ts";
import type { Homotopy } from "./homotopy.ts";
import { heightOf, hOf, WAYPOINT_RATIO, type Waypoint } from "./segments.ts";

/** A regular path has no worse a condition, and it does not grow by this factor in a segment. */
const REGULAR = { condition: 1e6, growth: 1.5 };

/** Rates are in e-folds a segment. That of h is at least this up to a cycle number of 20. */
const LEAST_FALL = 0.22;

/** Two rates are equal if they differ by less than this part of the rate of h. */
const SAME_RATE = 0.05;

/** Tracker ahead at which the terms are compared: enough for the smallest double to gain on 1. */
const FAR_AHEAD = 1e4;

/**
 * A path on which every coordinate follows a power of t, and which is regular with each measured by itself, is held on
 * that course by the largest terms of each equation. It can turn back only if a smaller term is gaining on those.
 */
export function leavesForGood({ magnitudes }: Homotopy, waypoints: readonly Waypoint[]): boolean {
  const recent = waypoints.slice(-3);
  if (waypoints.length < 4 || recent.slice(1).some(({ measure }) => measure !== "toric")) return false;
  if (!(recent[2].condition <= Math.min(REGULAR.condition, REGULAR.growth * recent[1].condition))) return false;
  const [older, old, now] = recent.map(({ x }, k) => [
    ...moduli(x).map(Math.log),
    (waypoints.length - 3 + k) * Math.log(WAYPOINT_RATIO),
  ]);
  const rates = now.map((size, j) => size - old[j]);
  const fall = Math.max(...rates.slice(0, -1)) - rates[rates.length - 2];
  const tolerance = SAME_RATE * fall;
  if (!(fall >= LEAST_FALL && rates.every((rate, j) => Math.abs(rate - old[j] + older[j]) <= tolerance))) return false;
  const [before, present] = [magnitudes(old), magnitudes(now)];
  const ahead = magnitudes(now.map((size, j) => size + FAR_AHEAD * rates[j]));
  return ahead.every((size, i) => (size - present[i]) / FAR_AHEAD <= present[i] - before[i] + tolerance);
}

/** Doubles follow a path no farther than to 1e20 times the natural scale. */
export const LEAST_HEIGHT = 1e-20;

/** The limit of h must be this much below its last value, and below this height, to be taken for zero. */
const VANISHING = { ratio: 0.1, height: 1e-4 };

/** The limit of h over its last value, by Aitken's extrapolation from three waypoints. */
function remainingShare(waypoints: readonly Waypoint[]): number {
  const [a, b, c] = waypoints.map(hOf);
  const step = sub(c, b);
  return abs(c) < abs(b) ? abs(sub(c, div(mul(step, step), sub(step, sub(b, a))))) / abs(c) : 1;
}

/** On each of so many segments h must fall to this part at least, as it does up to a cycle number of 20. */
const FALLING = { segments: 3, ratio: 0.8, height: 0.2 };

/** Whether h tends to zero (`vanishing`), has only fallen steadily until the digits ran out (`falling`), or neither. */
export function outlookOf(waypoints: readonly Waypoint[]): "vanishing" | "falling" | "bounded" {
  if (waypoints.length <= FALLING.segments) return "bounded";
  const heights = waypoints.slice(-FALLING.segments - 1).map(({ x }) => heightOf(x));
  const [height, share] = [heights[FALLING.segments], remainingShare(waypoints.slice(-3))];
  if (height <= LEAST_HEIGHT || (share < VANISHING.ratio && share * height < VANISHING.height)) return "vanishing";
  const isSteady = heights.every((each, j) => j === 0 || each <= FALLING.ratio * heights[j - 1]);
  return waypoints.length > FALLING.segments + 1 && isSteady && height < FALLING.height ? "falling" : "bounded";
}
