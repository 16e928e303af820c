/** Tells the points of a component of their own from special points of a larger set. */
import { EPSILON } from "../core/complex.ts";
import type { Problem } from "../graph/problem.ts";
import { localStructure } from "../local/multiplicity.ts";
import type { SemiregularZero } from "../local/refine.ts";
import { complexified, extendsFrom, liesNear, type Probes, probesOf } from "./neighbourhood.ts";
import type { PilotContext } from "./pilot.ts";
import { placesWhere, pointAt } from "./points.ts";
import type { Source } from "./source.ts";
import { narrow, type Runner, type Space } from "./space.ts";

/** Reaches at which to look for a larger set. Near a crossing no point of it can be accepted, so it shows only further out. */
const REACHES = [1e-4, 1e-3, 0.01, 0.03, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4];

/** Bounds the constant in front of the root in `blurRadius`; the triple point of the paper's Example 1 needs 6. */
const BLUR_FACTOR = 8;

/** How far around a zero where the equations vanish to this order the data error can hide what is there. */
export function blurRadius({ dataError }: PilotContext, order: number): number {
  return Math.max(REACHES[0], Math.max(dataError, EPSILON) ** (1 / order));
}

/** The reaches within which such a zero cannot be told from a point of a set that passes by. */
export function reachesFor(context: PilotContext, order: number): number[] {
  return REACHES.filter((reach) => reach <= BLUR_FACTOR * blurRadius(context, order));
}

/** Which of the points, in the user's slots, have a set of one of the sources within one of the reaches. */
export async function nearAny(
  runner: Runner,
  sources: readonly Source[],
  probes: Probes,
  reaches: readonly number[],
): Promise<boolean[]> {
  const near = new Array<boolean>(probes.count).fill(false);
  for (const reach of reaches) {
    for (const { space, rank, lift } of sources) {
      const open = placesWhere(probes.count, (i) => !near[i]);
      const points = open.map((i) => pointAt(probes, i));
      const instanceOf = (k: number): number => probes.instanceOf(open[k]);
      const lifted = { ...probesOf(lift ? points.map(lift) : points), instanceOf };
      (await liesNear(runner, space, rank, lifted, reach)).forEach((found, k) => {
        near[open[k]] = found;
      });
    }
  }
  return near;
}

/**
 * Whether no reduced component of higher dimension passes through a deflated zero, be it one with no real points
 * around. `known` are the sources that the pilot runs found.
 */
export async function standsAlone(
  context: PilotContext,
  space: Space,
  fixed: Problem,
  zero: SemiregularZero,
  known: readonly Source[],
): Promise<boolean> {
  const local =
    zero.dimension === 0
      ? localStructure(fixed, zero.x, { error: zero.error, scales: space.settings.scales })
      : undefined;
  // Perturbations can all miss a set that passes through a crossing, so beside known sets only the dual space can clear
  // a point.
  const besideSets = known.some(({ dimension }) => dimension > 0);
  if (local?.status === "notIsolated" || (local && local.status !== "isolated" && besideSets)) return false;
  if (local?.status === "isolated" && context.dataError === 0) return true;
  const order = local && local.status !== "isolated" ? Number.POSITIVE_INFINITY : (local?.depth ?? 1) + 2;
  const reaches = reachesFor(context, order);
  const wide = complexified(space);
  const probes = probesOf([narrow(zero.x, wide.settings.real)]);
  for (let rank = Math.min(space.fullRank, fixed.unknowns - zero.dimension - 1); rank > 0; rank--) {
    const near = await Promise.all(reaches.map((reach) => liesNear(context, wide, rank, probes, reach)));
    if (!near.flat().includes(true)) continue;
    if (known.some((source) => source.rank === rank) || (await extendsFrom(context, wide, rank, probes))[0])
      return false;
  }
  return true;
}
