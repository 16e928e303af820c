/** Runs the user's own starts. Each is tried at every dimension present and gives the nearest solution it reaches. */
import { Outcome } from "../engine/engine.ts";
import { totalEffort } from "../engine/join.ts";
import { type Rows, rowsAt } from "./options.ts";
import { allocatePoints, DIAGNOSTICS, type Mark, pickPoints, placesWhere, pointAt } from "./points.ts";
import type { Round } from "./round.ts";
import { countOutcomes, launch, type Source } from "./source.ts";
import type { Runner, Space } from "./space.ts";

/** Points in the user's unknowns, as starts of a source. */
export function lifted({ lift, space }: Source, starts: { count: number; x: Float64Array }): Float64Array {
  if (!lift) return starts.x;
  const all = new Float64Array(starts.count * space.slots);
  for (let i = 0; i < starts.count; i++) all.set(lift(pointAt(starts, i)), i * space.slots);
  return all;
}

export async function nearestSolutions(
  runner: Runner,
  space: Space,
  sources: readonly Source[],
  given: Rows,
  first: number,
  count: number,
  marks: readonly Mark[] = [],
): Promise<Round> {
  const { slots } = space;
  const best = allocatePoints(count, slots, true, marks);
  best.origin = Uint32Array.from({ length: count }, (_, i) => first + i);
  const starts = { count, x: rowsAt(given, best.origin) };
  const instanceOf = (i: number): number => first + i;
  const batches = await Promise.all(
    sources.map((source) => launch(runner, source, { count, starts: lifted(source, starts), instanceOf, keep: "all" })),
  );
  const distances = new Float64Array(count).fill(Number.POSITIVE_INFINITY);
  const fates = new Uint8Array(count);
  batches.forEach((batch, j) => {
    for (let i = 0; i < count; i++) {
      // Later outcomes got further, so they say more about why a start gave no point.
      fates[i] = Math.max(fates[i], batch.outcome[i]);
      if (batch.outcome[i] !== Outcome.accepted) continue;
      const end = pointAt(batch, i).subarray(0, slots);
      const distance = space.distance(pointAt(starts, i), end);
      if (distance >= distances[i]) continue;
      distances[i] = distance;
      best.x.set(end, i * slots);
      best.dimension[i] = sources[j].dimension;
      for (const field of DIAGNOSTICS) best[field][i] = batch[field][i];
      for (const name of marks) best[name]?.fill(batch[name]?.[i] ?? 0, i, i + 1);
    }
  });
  const places = placesWhere(count, (i) => Number.isFinite(distances[i]));
  for (const place of places) fates[place] = Outcome.accepted;
  const effort = totalEffort(batches);
  return { starts: count, outcomes: countOutcomes(fates), parts: [pickPoints(best, places, slots)], effort };
}
