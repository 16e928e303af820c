/**
 * Tells early that a path goes to infinity. A path on which every coordinate follows a power of t, and which is regular
 * with each measured by itself, is held on that course by the largest terms of each equation. It can turn back to a far
 * solution only if a smaller term is gaining on those.
 */
import { moduli } from "../../linalg/vector.ts";
import type { Homotopy } from "./homotopy.ts";
import { STOP_RATIO, type Stop } from "./segments.ts";

/** A regular path has no worse a condition, and it does not grow by this factor in a leg. */
const REGULAR = { condition: 1e6, growth: 1.5 };

/** Rates are in e-folds a leg. That of h is at least this up to a cycle number of 20. */
const LEAST_FALL = 0.22;

/** Two rates are equal if they differ by less than this part of the rate of h. */
const SAME_RATE = 0.05;

/** Legs ahead at which the terms are compared: enough for the smallest double to gain on 1. */
const FAR_AHEAD = 1e4;

export function leavesForGood({ magnitudes }: Homotopy, stops: readonly Stop[]): boolean {
  const recent = stops.slice(-3);
  if (stops.length < 4 || recent.slice(1).some(({ measure }) => measure !== "toric")) return false;
  if (!(recent[2].condition <= Math.min(REGULAR.condition, REGULAR.growth * recent[1].condition))) return false;
  const [older, old, now] = recent.map(({ x }, k) => [
    ...moduli(x).map(Math.log),
    (stops.length - 3 + k) * Math.log(STOP_RATIO),
  ]);
  const rates = now.map((size, j) => size - old[j]);
  const fall = Math.max(...rates.slice(0, -1)) - rates[rates.length - 2];
  const tolerance = SAME_RATE * fall;
  if (!(fall >= LEAST_FALL && rates.every((rate, j) => Math.abs(rate - old[j] + older[j]) <= tolerance))) return false;
  const [before, present] = [magnitudes(old), magnitudes(now)];
  const ahead = magnitudes(now.map((size, j) => size + FAR_AHEAD * rates[j]));
  return ahead.every((size, i) => (size - present[i]) / FAR_AHEAD <= present[i] - before[i] + tolerance);
}
