/** A real start goes to the nearest part of a set, so starts around the origin see only one side of a set away from it. */

import { affordableStarts, type PilotContext, pilotRun } from "./pilot.ts";
import type { Source } from "./source.ts";

/** Starts this many times further out than usual approach a bounded set from all sides. */
const FAR_OUT = 16;

/** Fewer points than this do not outline a set. */
const OUTLINE_POINTS = 16;

/**
 * A set whose middle is nearer to the usual centre than this fraction of its radius has starts on all sides already.
 */
const OFF_CENTRE = 0.5;

/** A second source with starts all around the set of `source`, if that is real, bounded and off centre. */
export async function recentredSources(context: PilotContext, source: Source): Promise<Source[]> {
  const { space, rank, dimension, distribution } = source;
  if (!space.settings.real || space.settings.box || dimension === 0 || source.lift) return [];
  const limit = affordableStarts(context, space, rank, 16);
  const distant = { ...distribution, spread: distribution.spread.map((spread) => FAR_OUT * spread), octaves: 0 };
  const { accepted } = await pilotRun(context, { ...source, distribution: distant }, limit);
  if (accepted.length < OUTLINE_POINTS) return [];
  const ends = space.slotScales.map((_, j) => [Math.min, Math.max].map((end) => end(...accepted.map((x) => x[j]))));
  const center = Float64Array.from(ends, ([low, high]) => (low + high) / 2);
  const extent = (lengths: ArrayLike<number>): number =>
    Math.hypot(...space.slotScales.map((scale, j) => lengths[j] / scale));
  const radius = extent(ends.map(([low, high]) => (high - low) / 2));
  if (radius > extent(distant.spread) / 2 || extent(center) < OFF_CENTRE * radius) return [];
  const spread = Float64Array.from(space.slotScales, (scale) => (scale * radius) / Math.sqrt(space.slots));
  const around = { ...source, distribution: { ...distribution, center, spread } };
  const { rate } = await pilotRun(context, around, limit);
  return rate > 0 ? [{ ...around, rate }] : [];
}
