/** The sources for all the components of a system that a survey meets, reduced or not. */
import type { Problem } from "../graph/problem.ts";
import { findNonReduced, isolatedSource } from "./non-reduced.ts";
import type { Rows } from "./options.ts";
import type { Source } from "./source.ts";
import type { Space } from "./space.ts";
import { OCTAVES, type SurveyContext, survey } from "./survey.ts";

export interface Found {
  sources: Source[];
  /** Whether some end points solve the system but defied deflation. */
  unresolved: boolean;
}

/** `fixed` is the space's problem without parameters. Without it nothing is deflated. */
export async function componentSources(
  context: SurveyContext,
  space: Space,
  fixed: Problem | undefined,
  ranks: readonly number[],
  { given, octaves = OCTAVES.first }: { given?: Rows; octaves?: number } = {},
): Promise<Found> {
  const found = await survey(context, space, ranks, space.distribution(octaves), given);
  if (!fixed || found.suspects.length === 0) return { sources: found.sources, unresolved: false };
  const { branches, capture, unresolved } = await findNonReduced(context, space, fixed, found);
  const isolated = capture ? await isolatedSource(context, space, [capture]) : [];
  const reduced = found.sources.filter(({ dimension }) => dimension > 0 || isolated.length === 0);
  return { sources: [...reduced, ...branches, ...isolated].sort((a, b) => b.dimension - a.dimension), unresolved };
}
