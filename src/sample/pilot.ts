/** Finds which dimensions a system has semiregular points of, by a short pilot run at each rank. */
import type { Random } from "../core/random.ts";
import { type NewtonBatch, Outcome } from "../engine/engine.ts";
import { liesOnSet, refute } from "./neighbourhood.ts";
import { type Rows, rowsAt } from "./options.ts";
import { placesWhere, pointAt } from "./points.ts";
import { confirming, launch, type Source } from "./source.ts";
import type { Distribution, Runner, Space, Walk } from "./space.ts";

export type Ruling = "set" | "valley" | "undecided";

/** Whether a system inside the data error has a set of this rank along the trails that walkers left. */
export type Judge = (runner: Runner, space: Space, rank: number, trails: Float64Array[][]) => Promise<Ruling>;

export interface PilotContext extends Runner {
  judge?: Judge;
  /** The rulings on close calls so far. */
  rulings?: Set<Ruling>;
  random: Random;
  /** Points or starts that the run is for. A larger run deserves a longer look for rare sets. */
  runSize: number;
  /** The relative error of the data. */
  dataError: number;
}

export interface PilotFindings {
  /** Highest dimension first. */
  sources: Source[];
  /** End points that nearly solve the system without being semiregular: signs of a non-reduced component. */
  suspects: Float64Array[];
}

/** Starts differ in size by this many octaves each way; in a second search, when the first found nothing, by many more. */
export const OCTAVES = { first: 1, wide: 8 };

/** Accepted points that show a dimension is there and give its rate to within a quarter. */
const ENOUGH_POINTS = 24;

/** Bounds on the starts for one rank. Between them, arithmetic decides. */
const STARTS = { first: 64, least: 16, usual: 2048, most: 65_536 };

/** The arithmetic for the pilot runs of all ranks: a fraction of a second. */
const OPERATIONS = 1.5e9;

/** A higher-dimensional set draws many starts of higher ranks. Where none came, lower ranks get this share of a look. */
const UNPROMISING_SHARE = 1 / 8;

/** Under this rate, flat spots of a thinner set could be a good part of what is accepted, so each point is tested. */
const DOUBTFUL_RATE = 0.05;

/** The backward error that slow convergence to an ultrasingular point has reached when the steps run out. */
const SUSPECT_ERROR = 1e-6;

/** On a set, a walker is lost only where it happens on a crossing. In a valley most walks lose one, at its ends. */
const CUT_SHORT_SHARE = 1 / 4;

const SUSPECTS_PER_BATCH = 32;

/** What a short run of a source showed. */
export interface PilotRun {
  rate: number;
  /** Some accepted points, in the slots of the source's space. */
  accepted: Float64Array[];
  suspects: Float64Array[];
}

function pointsWhere(batch: NewtonBatch, most: number, passes: (i: number) => boolean): Float64Array[] {
  return placesWhere(batch.count, passes)
    .slice(0, most)
    .map((i) => pointAt(batch, i).slice());
}

/** Runs growing batches of a source until it has enough points or has used `limit` starts. Given starts go first. */
export async function pilotRun(context: PilotContext, source: Source, limit: number, given?: Rows): Promise<PilotRun> {
  const result: PilotRun = { rate: 0, accepted: [], suspects: [] };
  let [tried, accepted] = [0, 0];
  const seed = context.random.bits();
  const instances = source.space.settings.instances.count;
  while (tried < limit && accepted < ENOUGH_POINTS) {
    const own = tried === 0 ? given : undefined;
    const count = own
      ? Math.min(limit, Math.max(own.count, instances))
      : Math.min(limit - tried, Math.max(STARTS.first, 2 * tried));
    const spacing = Math.max(own?.count ?? 1, instances) / count;
    const instanceOf = (i: number): number => Math.floor(i * spacing);
    const starts = own
      ? rowsAt(
          own,
          Array.from({ length: count }, (_, i) => instanceOf(i)),
        )
      : { ...source.distribution, seed, first: tried };
    const batch = await launch(context, source, { count, starts, instanceOf, keep: "all" });
    const ended = (i: number, outcome: number): boolean => batch.outcome[i] === outcome;
    const isSuspect = (i: number): boolean =>
      ended(i, Outcome.rankDeficient) || (ended(i, Outcome.unconverged) && batch.backwardError[i] < SUSPECT_ERROR);
    result.accepted.push(...pointsWhere(batch, ENOUGH_POINTS, (i) => ended(i, Outcome.accepted)));
    result.suspects.push(...pointsWhere(batch, Math.min(SUSPECTS_PER_BATCH, count / 4), isSuspect));
    tried += count;
    accepted += batch.outcomes[Outcome.accepted];
  }
  return { ...result, rate: accepted / tried };
}

/** The starts that a pilot run can afford for one of `ranks` ranks. */
export function affordableStarts({ runSize }: PilotContext, space: Space, rank: number, ranks: number): number {
  const wanted = Math.min(STARTS.most, Math.max(STARTS.usual, runSize / 32));
  const affordable = Math.max(OPERATIONS / space.operations(rank), runSize / 8) / ranks;
  return Math.ceil(Math.max(STARTS.least, Math.min(wanted, affordable)));
}

/** The semiregular points of one rank, each tested for really lying on a set of that dimension. */
export function testedSource(space: Space, rank: number, distribution: Distribution): Source {
  const review = confirming(
    (runner, probes) => liesOnSet(runner, space, rank, probes),
    space.slots,
    Outcome.rankDeficient,
  );
  const reviews = rank === space.fullRank ? [] : [review];
  return { space, rank, dimension: space.problem.unknowns - rank, distribution, rate: 0, reviews };
}

/** The ruling on the walks that passed. With no judge they are believed. */
export async function rulingOn(context: PilotContext, space: Space, rank: number, walks: Walk[]): Promise<Ruling> {
  const trails = walks.filter(({ passed }) => passed).map(({ trail }) => trail);
  return (await context.judge?.(context, space, rank, trails)) ?? "set";
}

/** Whether some walker came to a valley's end, and those that passed often lost one too. */
function isCloseCall(walks: readonly Walk[]): boolean {
  const passed = walks.filter((walk) => walk.passed);
  const cutShort = passed.filter(({ isCutShort }) => isCutShort);
  return walks.some(({ ended }) => ended) && cutShort.length > CUT_SHORT_SHARE * passed.length;
}

/** A pilot run whose set is put to the judge if the call is close. */
async function judgedRun(context: PilotContext, source: Source, limit: number, given?: Rows): Promise<PilotRun> {
  const walks: Walk[] = [];
  const run = await pilotRun({ ...context, walks }, source, limit, given);
  if (run.rate === 0 || !isCloseCall(walks)) return run;
  const ruling = await rulingOn(context, source.space, source.rank, walks);
  context.rulings?.add(ruling);
  if (ruling !== "valley") return run;
  refute(source.space, source.rank);
  return { ...run, rate: 0 };
}

/** Tries each of `ranks`, highest first. */
export async function pilotEachRank(
  context: PilotContext,
  space: Space,
  ranks: readonly number[],
  distribution: Distribution,
  given?: Rows,
): Promise<PilotFindings> {
  const found: PilotFindings = { sources: [], suspects: [] };
  for (const rank of ranks) {
    const source = testedSource(space, rank, distribution);
    const share = rank === ranks[0] || found.suspects.length > 0 ? 1 : UNPROMISING_SHARE;
    // Rank 0 takes no steps: either the equations vanish everywhere or they do not.
    const limit =
      rank === 0
        ? STARTS.least
        : Math.max(STARTS.least, Math.ceil(share * affordableStarts(context, space, rank, ranks.length)));
    const { rate, suspects } = await judgedRun(context, source, limit, given);
    if (rate > 0)
      found.sources.unshift({ ...source, rate, reviews: rate < DOUBTFUL_RATE || given ? source.reviews : [] });
    found.suspects.push(...suspects);
  }
  return found;
}

/** Every rank that the Jacobian can have, highest first; only the one of `dimension` if that is given. */
export function ranksOf(space: Space, dimension?: number): number[] {
  const all = Array.from({ length: space.fullRank + 1 }, (_, k) => space.fullRank - k);
  return all.filter((rank) => dimension === undefined || rank === space.problem.unknowns - dimension);
}
