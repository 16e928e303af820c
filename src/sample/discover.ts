/** Decides which sources a run draws on. */
import { componentSources, type Found } from "./components.ts";
import type { SampleRequest } from "./options.ts";
import { OCTAVES, type PilotContext, pilotEachRank, ranksOf, testedSource } from "./pilot.ts";
import { recentredSources } from "./recentre.ts";
import { singularSources } from "./singular.ts";
import type { Source } from "./source.ts";
import { type Space, spacesOf } from "./space.ts";

export interface Discovery {
  space: Space;
  /** If the pilot runs found nothing their rates are 0, and the run itself is one more search. */
  sources: Source[];
  notes: string[];
}

const UNRESOLVED = "Some starts ended at ultrasingular points too deep to deflate; those points are not in the sample.";

export async function discover(context: PilotContext, request: SampleRequest): Promise<Discovery> {
  const { space, fixed } = spacesOf(request);
  const { dimension, given, instances } = request;
  const wanted = ({ sources, unresolved }: Found): Discovery => ({
    space,
    sources: sources.filter((source) => dimension === undefined || source.dimension === dimension),
    notes: unresolved ? [UNRESOLVED] : [],
  });
  if (request.singular) return wanted(await singularSources(context, space, fixed));

  const ranks = ranksOf(space, dimension);
  // A deflation suits one instance only.
  const deflatable = instances.count === 1 ? fixed : undefined;
  // Higher-dimensional sets must be known too, to tell their points from those of a non-reduced set.
  const pilotRanks = ranksOf(space).filter((rank) => ranks.length > 0 && rank <= ranks[0]);
  const first = wanted(await componentSources(context, space, deflatable, pilotRanks, given));
  if (first.sources.length > 0) {
    const more: Source[] = [];
    for (const source of given ? [] : first.sources) more.push(...(await recentredSources(context, source)));
    return { ...first, sources: [...first.sources, ...more] };
  }
  const wide = space.distribution(OCTAVES.wide);
  const { sources } = await pilotEachRank(context, space, ranks, wide);
  const lastSearch = ranks.map((rank) => testedSource(space, rank, wide));
  return { ...first, sources: sources.length > 0 ? sources : lastSearch };
}
