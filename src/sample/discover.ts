/** Decides which sources a run draws on. The code for inequalities and for folds is loaded only by runs that have them. */
import type { Problem } from "../graph/problem.ts";
import { componentSources, type Found } from "./components.ts";
import { nearAny, reachesFor } from "./embedded.ts";
import type { Probes } from "./neighbourhood.ts";
import type { Rows, SampleRequest } from "./options.ts";
import { anglesIn } from "./periodic.ts";
import {
  affordableStarts,
  OCTAVES,
  type PilotContext,
  pilotEachRank,
  pilotRun,
  ranksOf,
  testedSource,
} from "./pilot.ts";
import { recentredSources } from "./recentre.ts";
import { singularSources } from "./singular.ts";
import type { Source } from "./source.ts";
import { type Runner, type Space, spacesOf } from "./space.ts";

export interface Discovery {
  space: Space;
  /** The space's problem with the parameters of the first instance. */
  fixed: Problem;
  /** If the pilot runs found nothing their rates are 0, and the run itself is one more search. */
  sources: Source[];
  notes: string[];
}

const AFFINE_CONE =
  "The homogeneous variables are sampled as ordinary ones: the points are on the affine cone, whose dimension is one higher for each group.";

const UNRESOLVED = "Some starts ended at ultrasingular points too deep to deflate; those points are not in the sample.";

const VALLEY =
  "The equations are within their error along a valley, but no system inside the data error was found to have a set there, so none is reported. A multiple zero in the valley may not be resolved: try `solve`.";

const CLOSE_CALL =
  "The data is too coarse to tell a set from the valley around a multiple zero, so some dimensions may be too high: try `solve`.";

/**
 * Lets the run at full rank keep the points whose rank is in doubt. With one instance, exact data leaves no doubt that
 * deflation cannot settle, and beside a larger or non-reduced set such points are nearly all on that set.
 */
async function withDoubtful(context: PilotContext, space: Space, found: Found, given?: Rows): Promise<Found> {
  const isOwn = (source: Source): boolean => source.space === space && source.rank === space.fullRank;
  const own = found.sources.find(isOwn);
  const others = found.sources.filter((source) => !isOwn(source));
  const mayDoubt = context.dataError > 0 && others.length === 0 && (found.suspicious || !own);
  if (!mayDoubt && space.settings.instances.count === 1) return found;
  const { keepingDoubtful, settling } = await import("./doubtful.ts");
  const reaches = reachesFor(context, 3).reverse();
  const isExplained = (runner: Runner, probes: Probes): Promise<boolean[]> => nearAny(runner, others, probes, reaches);
  const plain = own ?? testedSource(space, space.fullRank, space.distribution(OCTAVES.first));
  const reviews = [settling(space, context.dataError), ...plain.reviews, keepingDoubtful(space, isExplained)];
  const source = { ...plain, reviews, keepsDoubtful: true };
  const { rate } = await pilotRun(context, source, affordableStarts(context, space, source.rank, 1), given);
  if (rate === 0 && !own) return found;
  return { sources: [...others, { ...source, rate: rate || plain.rate }], unresolved: false };
}

/** The sources with the rates at which they give points that satisfy the inequalities. */
async function sieved(context: PilotContext, request: SampleRequest, { space, sources }: Discovery): Promise<Source[]> {
  const { sieveOf } = await import("./conditions.ts");
  const angles = request.distinct ? anglesIn(space) : [];
  const all: Source[] = [];
  for (const found of sources) {
    const source = { ...found, sieve: sieveOf(request, found, angles) };
    const { rate } = await pilotRun(context, source, affordableStarts(context, source.space, source.rank, 1));
    all.push({ ...source, rate });
  }
  return all.some(({ rate }) => rate > 0) && !request.given ? all.filter(({ rate }) => rate > 0) : all;
}

export async function discover(context: PilotContext, request: SampleRequest): Promise<Discovery> {
  const { conditions, projective } = request.system;
  const found = await ofEquations(context, request);
  const { sources } = found;
  const notes = [
    ...found.notes,
    ...(context.rulings?.has("valley") ? [VALLEY] : []),
    ...(context.rulings?.has("undecided") ? [CLOSE_CALL] : []),
  ];
  return {
    ...found,
    sources: conditions.length > 0 ? await sieved(context, request, found) : sources,
    notes: projective.length > 0 ? [AFFINE_CONE, ...notes] : notes,
  };
}

async function ofEquations(context: PilotContext, request: SampleRequest): Promise<Discovery> {
  const { space, fixed } = spacesOf(request);
  const { dimension, given, instances } = request;
  const wanted = ({ sources, unresolved }: Found): Discovery => ({
    space,
    fixed,
    sources: sources.filter((source) => dimension === undefined || source.dimension === dimension),
    notes: unresolved ? [UNRESOLVED] : [],
  });
  if (request.singular) return wanted(await singularSources(context, space, fixed));

  const ranks = ranksOf(space, dimension);
  // A deflation suits one instance only.
  const deflatable = instances.count === 1 ? fixed : undefined;
  // Higher-dimensional sets must be known too, to tell their points from those of a non-reduced set.
  const pilotRanks = ranksOf(space).filter((rank) => ranks.length > 0 && rank <= ranks[0]);
  const found = await componentSources(context, space, deflatable, pilotRanks, given);
  const first = wanted(ranks[0] === space.fullRank ? await withDoubtful(context, space, found, given) : found);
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
