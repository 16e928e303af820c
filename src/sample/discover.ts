/** Decides which sources a run draws on. */
import type { SampleRequest } from "./options.ts";
import type { Source } from "./source.ts";
import { type Space, spacesOf } from "./space.ts";
import { OCTAVES, ranksOf, type SurveyContext, survey, testedSource } from "./survey.ts";

export interface Discovery {
  space: Space;
  /** Never empty. If nothing was found their rates are 0, and the run itself is one more search. */
  sources: Source[];
  notes: string[];
}

export async function discover(context: SurveyContext, request: SampleRequest): Promise<Discovery> {
  const { space } = spacesOf(request);
  const ranks = ranksOf(space, request.dimension);
  for (const octaves of [OCTAVES.first, OCTAVES.wide]) {
    const { sources } = await survey(context, space, ranks, space.distribution(octaves), request.given);
    if (sources.length > 0) return { space, sources, notes: [] };
  }
  const sources = ranks.map((rank) => testedSource(space, rank, space.distribution(OCTAVES.wide)));
  return { space, sources, notes: [] };
}
