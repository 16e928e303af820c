/**
 * Cuts a run into numbered rounds. A round depends only on the request, the backend and its number, so rounds can be
 * computed in any order, in any process, or twice, and always add up to the same run.
 */
import { mixSeed, Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { expectWork } from "../engine/cpu/schedule.ts";
import type { Engine } from "../engine/engine.ts";
import { totalEffort } from "../engine/join.ts";
import { type EngineOptions, selectEngine } from "../engine/select.ts";
import { apportion } from "./apportion.ts";
import { BufferPool } from "./buffer-pool.ts";
import { type Discovery, discover } from "./discover.ts";
import type { RoundSupply } from "./drive.ts";
import { nearestSolutions } from "./given-starts.ts";
import type { SampleRequest } from "./options.ts";
import { marksFor, type Outline, searchedFor } from "./outline.ts";
import { anglesIn } from "./periodic.ts";
import type { Judge, PilotContext } from "./pilot.ts";
import { ENDINGS, type Round } from "./round.ts";
import { acceptedPoints, launch, type Source } from "./source.ts";
import { factoringOperations } from "./space.ts";

export interface PlanOptions extends EngineOptions {
  signal?: AbortSignal;
  /** Whether the points of a round are dead once it has been taken, so that a later round can have their memory. */
  reusesMemory?: boolean;
  /** How another release cut this run. The plan keeps to that, and draws no start that the other may have used. */
  resumed?: Cut;
  judge?: Judge;
}

export type Cut = Pick<Outline, "roundStarts" | "roundPoints" | "rounds" | "marks">;

/** Isolated points only repeat, so beside curves and surfaces they get this share of what another dimension gets. */
const ISOLATED_WEIGHT = 0.05;

/** A source rarer than this gets fewer points rather than most of the starts. */
const LOWEST_FUNDED_RATE = 0.05;

/** Bounds on a round: its starts, its arithmetic, and the real slots of its points. A GPU needs larger ones to be full. */
export const ROUND = {
  cpu: { starts: 2 ** 15, operations: 4e9, slots: 2 ** 20 },
  gpu: { starts: 2 ** 18, operations: 2e10, slots: 2 ** 21 },
};
const FEWEST_ROUND_STARTS = 64;

/** A run of this many starts repays the compiling of faster code. */
export const BULK_STARTS = { cpu: 20_000, gpu: 100_000 };

/** From this much arithmetic in a start, shaders take seconds to compile, so the CPU does the first round meanwhile. */
const SLOW_TO_COMPILE = 1e5;

/** A short run still has this many rounds, so that the last one wastes little. */
export const FEWEST_ROUNDS = 6;

/** A pilot run in which no start failed still means that a few will, and they should not cost one more round. */
const SPARE = 1.01;

/** A run that has used this many times the starts that the pilot runs predicted gives up. */
export const PATIENCE = 30;

/** The last search, when the pilot runs have found nothing, in arithmetic and in starts. */
const LAST_SEARCH = { operations: 4e9, starts: 20_000 };

/** Each source's share of the starts, so that every dimension gets about as many points. */
function sharesOf(sources: readonly Source[]): number[] {
  const wanted = sources.map(({ dimension, rate }) => {
    const rivals = sources.filter((other) => other.dimension === dimension).length;
    return (dimension === 0 ? ISOLATED_WEIGHT : 1) / rivals / Math.max(rate, LOWEST_FUNDED_RATE);
  });
  const whole = wanted.reduce((sum, share) => sum + share, 0);
  return wanted.map((share) => share / whole);
}

/** Pilot runs are made on the CPU, which needs no shader for ranks that turn out empty. */
export async function pilotContext(request: SampleRequest, options: PlanOptions): Promise<PilotContext> {
  const { system, variables, real } = request;
  const runSize = "count" in request.goal ? request.goal.count : request.goal.starts;
  // A missing adapter is reported before the pilot runs rather than after them.
  if (options.backend === "gpu") await selectEngine(options, 0);
  else expectWork(runSize * factoringOperations(system.equations.length, variables.length, real ? 1 : 2));
  const dataError = system.dataError.relative;
  return {
    engine: cpuEngine(),
    signal: options.signal,
    random: new Random(request.seed),
    runSize,
    dataError,
    judge: options.judge,
    rulings: new Set(),
  };
}

export interface RunPlan extends RoundSupply {
  readonly outline: Outline;
  round(number: number, signal?: AbortSignal): Promise<Round>;
}

export class Plan implements RunPlan {
  readonly outline: Outline;
  readonly #engine: Engine;
  readonly #firstEngine: Engine;
  #hasGivenPoints = false;
  readonly #request: SampleRequest;
  readonly #discovery: Discovery;
  /** Each source's starts in a full round. */
  readonly #counts: number[];
  readonly #seeds: number[];
  readonly #buffers?: BufferPool;
  readonly #bulk: boolean;

  private constructor(
    request: SampleRequest,
    discovery: Discovery,
    engine: Engine,
    forecast: Forecast,
    { reusesMemory, resumed }: PlanOptions,
  ) {
    const { variables, real, seed, goal, system, given, instances, byInstance } = request;
    const { space } = discovery;
    // A journal that has no place for a mark cannot hold the points that need it.
    const unmarked = resumed !== undefined && !resumed.marks?.includes("rankInDoubt");
    const sources = discovery.sources.map((source) =>
      unmarked && source.keepsDoubtful ? { ...source, reviews: source.reviews.slice(0, -1) } : source,
    );
    const most = ROUND[engine.info.kind];
    const largest = Math.min(most.starts, most.operations / forecast.operations, most.slots / space.slots);
    const rounds = Math.ceil(Math.max(FEWEST_ROUNDS, forecast.starts / largest));
    const size = Math.ceil(Math.max(FEWEST_ROUND_STARTS, forecast.starts / rounds));
    const countsIn = (starts: number): number[] => forecast.shares.map((share) => Math.ceil(starts * share));
    const roundStarts = given || sources.length === 0 ? size : countsIn(size).reduce((sum, count) => sum + count, 0);
    this.#counts = resumed ? apportion(resumed.roundStarts, countsIn(resumed.roundStarts)) : countsIn(size);
    // The rounds that another plan has done drew from the usual streams, at places that this one cannot know.
    this.#seeds = this.#counts.map((count, j) => (resumed ? mixSeed(mixSeed(~seed, j), count) : mixSeed(~seed, j)));
    this.#buffers = reusesMemory ? new BufferPool() : undefined;
    const patience = "count" in goal && forecast.rate > 0 ? PATIENCE : 1;
    const tolerance = request.singular ? Math.max(1e-6, 30 * system.dataError.relative) : 1e-7;
    const angles = anglesIn(space);
    const floors = [...space.slotScales];
    this.#engine = engine;
    this.#firstEngine = space.operations(space.fullRank) < SLOW_TO_COMPILE || given ? engine : cpuEngine();
    this.#bulk = forecast.starts >= BULK_STARTS[engine.info.kind];
    this.#request = request;
    this.#discovery = { ...discovery, sources };
    const outline: Outline = {
      variables,
      real,
      seed,
      backend: engine.info,
      dataError: system.dataError,
      notes: [...system.notes, ...discovery.notes],
      goal,
      withOrigin: given !== undefined || byInstance,
      // What a run does not use stays out of its outline, by which stored runs are recognised.
      ...(byInstance && { byInstance, instances: instances.count }),
      ...marksFor(request, sources),
      roundStarts,
      roundPoints: roundStarts * forecast.rate,
      rounds: sources.length === 0 ? 0 : patience * Math.ceil(forecast.starts / roundStarts),
      distinct: request.distinct
        ? { floors, tolerance, instances: instances.count, ...(angles.length > 0 && { angles }) }
        : undefined,
      isolatedOnly: sources.every(({ dimension }) => dimension === 0),
      searchedFor: searchedFor(request),
    };
    this.outline = { ...outline, ...resumed };
  }

  /** Makes the pilot runs, then picks the engine. */
  static async make(request: SampleRequest, options: PlanOptions): Promise<Plan> {
    const context = await pilotContext(request, options);
    const discovery = await discover(context, request);
    const forecast = forecastOf(request, discovery.sources);
    return new Plan(
      request,
      discovery,
      await selectEngine(options, forecast.starts * forecast.operations),
      forecast,
      options,
    );
  }

  /** A compiler that holds this thread up must not keep back the first points. */
  get concurrency(): number {
    return this.#engine.stalls && !this.#hasGivenPoints ? 1 : this.#engine.concurrency;
  }

  release(round: Round): void {
    this.#hasGivenPoints = true;
    for (const { x } of round.parts) this.#buffers?.giveBack(x);
  }

  async round(number: number, signal?: AbortSignal): Promise<Round> {
    const { goal, given, instances } = this.#request;
    const { sources, space } = this.#discovery;
    const { roundStarts, withOrigin, marks } = this.outline;
    const runner = { engine: number === 0 ? this.#firstEngine : this.#engine, signal };
    const starts = "starts" in goal ? Math.min(roundStarts, goal.starts - number * roundStarts) : roundStarts;
    if (given) return nearestSolutions(runner, space, sources, given, number * roundStarts, starts, marks);
    const counts = apportion(starts, this.#counts);
    const results = await Promise.all(
      [...counts.keys()]
        .filter((j) => counts[j] > 0)
        .map(async (j) => {
          const first = number * this.#counts[j];
          const instanceOf = (i: number): number => (first + i) % instances.count;
          const drawn = { ...sources[j].distribution, seed: this.#seeds[j], first };
          const resultBuffer = this.#buffers?.take(counts[j], sources[j].space.slots);
          const job = { count: counts[j], starts: drawn, instanceOf, bulk: this.#bulk, resultBuffer };
          const batch = await launch(runner, sources[j], { ...job, keep: "accepted" });
          return {
            batch,
            points: acceptedPoints(batch, sources[j], space.slots, marks, withOrigin ? instanceOf : undefined),
          };
        }),
    );
    const effort = totalEffort(results.map(({ batch }) => batch));
    if (runner.engine !== this.#engine) effort.finishedOnCpu = results.reduce((sum, { batch }) => sum + batch.count, 0);
    return {
      starts,
      outcomes: ENDINGS.map((_, code) => results.reduce((sum, { batch }) => sum + (batch.outcomes[code] ?? 0), 0)),
      parts: results.map(({ points }) => points),
      effort,
    };
  }
}

/** What the pilot runs predict for the whole run. `rate` and `operations` are for one start. */
interface Forecast {
  shares: number[];
  rate: number;
  operations: number;
  starts: number;
}

function forecastOf({ goal }: SampleRequest, sources: readonly Source[]): Forecast {
  const shares = sharesOf(sources);
  const mean = (value: (source: Source) => number): number =>
    sources.reduce((sum, source, j) => sum + shares[j] * value(source), 0);
  const rate = mean((source) => source.rate);
  const operations = 1 + mean(({ space, rank }) => space.operations(rank));
  if ("starts" in goal) return { shares, rate, operations, starts: goal.starts };
  const starts =
    rate > 0 ? (SPARE * goal.count) / rate : Math.min(LAST_SEARCH.starts, LAST_SEARCH.operations / operations);
  return { shares, rate, operations, starts };
}
