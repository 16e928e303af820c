/** The sources for all the components of a system that pilot runs meet, reduced or not. */
import type { Problem } from "../graph/problem.ts";
import { FineScales } from "./badly-scaled.ts";
import { probesOf } from "./neighbourhood.ts";
import { findNonReduced, isolatedSource } from "./non-reduced.ts";
import type { Rows } from "./options.ts";
import { OCTAVES, type PilotContext, pilotEachRank } from "./pilot.ts";
import type { Source } from "./source.ts";
import type { Space } from "./space.ts";

export interface Found {
  sources: Source[];
  /** Whether some end points solve the system but defied deflation. */
  unresolved: boolean;
  /** Whether the pilot runs met end points that nearly solve the system and are not semiregular. */
  suspicious?: boolean;
}

/** `fixed` is the space's problem without parameters. Without it nothing is deflated. */
export async function componentSources(
  context: PilotContext,
  space: Space,
  fixed: Problem | undefined,
  ranks: readonly number[],
  given?: Rows,
): Promise<Found> {
  const found = await pilotEachRank(context, space, ranks, space.distribution(OCTAVES.first), given);
  const suspicious = found.suspects.length > 0;
  if (!fixed || !suspicious) return { sources: found.sources, unresolved: false, suspicious };
  const fine = ranks.includes(space.problem.unknowns) ? new FineScales(space) : undefined;
  const rescued = (await fine?.accepts(context, probesOf(found.suspects))) ?? new Set();
  const suspects = found.suspects.filter((_, i) => !rescued.has(i));
  const { branches, capture, unresolved } = await findNonReduced(context, space, fixed, { ...found, suspects });
  const reviews = [...(fine && rescued.size > 0 ? [fine.review] : []), ...(capture ? [capture] : [])];
  const isolated = reviews.length > 0 ? await isolatedSource(context, space, reviews, given) : [];
  const reduced = found.sources.filter(({ dimension }) => dimension > 0 || isolated.length === 0);
  const sources = [...reduced, ...branches, ...isolated].sort((a, b) => b.dimension - a.dimension);
  return { sources, unresolved, suspicious };
}
