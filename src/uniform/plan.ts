/** Cuts a uniform sample into numbered rounds of random slices. As in any run, a round depends only on its number. */
import { InputError } from "../core/errors.ts";
import { mixSeed, Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { type Engine, Outcome } from "../engine/engine.ts";
import { totalEffort } from "../engine/join.ts";
import { selectEngine } from "../engine/select.ts";
import { unbounded } from "../sample/box.ts";
import { discover } from "../sample/discover.ts";
import type { SampleRequest } from "../sample/options.ts";
import { marksFor, type Outline, searchedFor } from "../sample/outline.ts";
import { anglesIn } from "../sample/periodic.ts";
import {
  BULK_STARTS,
  FEWEST_ROUNDS,
  PATIENCE,
  type PlanOptions,
  pilotContext,
  ROUND,
  type RunPlan,
} from "../sample/plan.ts";
import { allocatePoints, DIAGNOSTICS, type PointBatch } from "../sample/points.ts";
import { ENDINGS, PASSED_OVER, type Round } from "../sample/round.ts";
import { spacesOf } from "../sample/space.ts";
import { noSlices } from "../sample/volume.ts";
import { explore, firstLook } from "./explore.ts";
import { type Intersection, Intersector } from "./intersect.ts";
import { type Calibration, type Cuts, Slicer } from "./slicer.ts";
import { croftonUnit } from "./slices.ts";

/** The variance of a slice's count needs about this many slices to be known. */
const FEWEST_SLICES = 64;

/** A ball that is smaller than this beside its centre has too few digits for the GPU's search in single precision. */
const SMALLEST_ON_GPU = 2 ** -10;

/** The request, with each angle that its box leaves open held to one turn. */
function inOneTurn(request: SampleRequest): SampleRequest {
  const angles = anglesIn(spacesOf(request).space);
  if (angles.length === 0) return request;
  const box = structuredClone(request.box) ?? unbounded(request.variables.length);
  for (const { slot, middle } of angles) {
    box.lower[slot] = Math.max(box.lower[slot], middle - Math.PI);
    box.upper[slot] = Math.min(box.upper[slot], middle + Math.PI);
  }
  return { ...request, box };
}

function shuffle<T>(items: T[], random: Random): T[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random.uniform() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

function batchOf(chosen: readonly Intersection[], { variables, marks = [] }: Outline, dimension: number): PointBatch {
  const size = variables.length;
  const batch = allocatePoints(chosen.length, size, false, marks);
  batch.dimension.fill(dimension);
  chosen.forEach(({ verdicts, place }, i) => {
    const from = (place * verdicts.x.length) / verdicts.count;
    for (let j = 0; j < size; j++) batch.x[i * size + j] = verdicts.x[from + j];
    for (const field of DIAGNOSTICS) batch[field][i] = verdicts[field][place];
    for (const name of marks) batch[name]?.fill(verdicts[name]?.[place] ?? 0, i, i + 1);
  });
  return batch;
}

/**
 * A slice that enters a closed piece also leaves it, so real points come in pairs. Keeping a random half of each
 * slice's points leaves them uniform, and makes them independent where no slice has more than two.
 */
const keptShare = ({ most }: Calibration): number => (most > 1 ? 1 / 2 : 1);

function roundOf(
  cuts: Cuts,
  share: number,
  unit: number,
  random: Random,
): Omit<Round, "parts"> & { chosen: Intersection[] } {
  const sums = { ...noSlices(), slices: cuts.points.length, doubtful: unit * cuts.doubtful };
  const chosen: Intersection[] = [];
  for (const points of cuts.points.filter(({ length }) => length > 0)) {
    const kept = Math.floor(points.length * share + random.uniform());
    chosen.push(...shuffle(points, random).slice(0, kept));
    sums.volume += unit * points.length;
    sums.squaredVolume += (unit * points.length) ** 2;
    sums.given += kept;
    sums.squaredGiven += kept ** 2;
  }
  const total = (of: (search: Cuts["searches"][number]) => number): number =>
    cuts.searches.reduce((sum, search) => sum + of(search), 0);
  const starts = total((search) => search.starts);
  const hasFailed = (code: number): boolean => code > Outcome.accepted && code <= Outcome.stationary;
  const outcomes = ENDINGS.map((_, code) => (hasFailed(code) ? total((search) => search.outcomes[code] ?? 0) : 0));
  outcomes[Outcome.accepted] = chosen.length;
  outcomes[PASSED_OVER] = outcomes.reduce((rest, count) => rest - count, starts);
  return { starts, outcomes, effort: totalEffort(cuts.searches), sums, chosen: shuffle(chosen, random) };
}

export async function planUniform(asked: SampleRequest, options: PlanOptions): Promise<RunPlan> {
  const request = inOneTurn(asked);
  const { variables, seed, system, goal } = request;
  const context = await pilotContext(request, options);
  const { space, fixed, sources: all, notes } = await discover(context, request);
  const outline: Outline = {
    ...{ variables, real: true, seed, backend: cpuEngine().info, dataError: system.dataError, goal },
    ...{ notes: [...system.notes, ...notes], withOrigin: false, isolatedOnly: false, searchedFor: searchedFor(asked) },
    ...{ roundStarts: 1, roundPoints: 0, rounds: 0 },
  };
  for (const dimension of [...new Set(all.map((source) => source.dimension))].sort((a, b) => b - a)) {
    const sources = all.filter((source) => source.dimension === dimension);
    const found = await firstLook(context, sources, variables.length);
    if (found.length === 0) continue;
    if (dimension === 0) {
      throw new InputError(
        "only isolated points were found, and those have no length or area: ask for distinct points instead",
      );
    }
    const cover = await explore(context, request, sources, found);
    // Sources that differ only in their starts are one set.
    const distinct = sources.filter((source, k) => sources.findIndex((other) => other.space === source.space) === k);
    const intersectors = distinct.map(
      (source) =>
        new Intersector(source, source.space === space ? fixed : source.space.problem, cover, context.dataError),
    );
    const slicer = new Slicer(cover, intersectors);
    const calibration = await slicer.calibrate(context);
    const { patience, missed } = calibration;
    const share = keptShare(calibration);
    const slices = context.runSize / (share * calibration.points);
    const starts = slices * calibration.starts;
    const isTiny = cover.some(({ center, radius }) => radius < SMALLEST_ON_GPU * Math.hypot(...center));
    const engine: Engine = isTiny ? cpuEngine() : await selectEngine(options, starts * slicer.operations);
    const most = ROUND[engine.info.kind];
    const rounds = Math.max(FEWEST_ROUNDS, starts / Math.min(4 * most.starts, most.operations / slicer.operations));
    const size = options.resumed?.roundStarts ?? Math.ceil(Math.max(FEWEST_SLICES, slices / rounds));
    const unit = croftonUnit(cover, variables.length, dimension);
    // Beside a set of higher dimension, most points of doubtful rank are on that set.
    const isHighest = request.dimension === undefined;
    const whole: Outline = {
      ...outline,
      backend: engine.info,
      ...marksFor(request, sources),
      roundStarts: size,
      roundPoints: size * share * calibration.points,
      rounds: PATIENCE * Math.ceil(slices / size),
      ...(missed && {
        flaw: `The search of a slice may miss ${(100 * missed).toPrecision(2)}% of its points or more, so the sample may be that far from uniform and its volume that much too small.`,
      }),
      ...options.resumed,
    };
    return {
      outline: whole,
      concurrency: engine.concurrency,
      async round(number, signal) {
        const random = new Random(mixSeed(~seed, number));
        const cuts = await slicer.cut(
          { engine, signal },
          random,
          size,
          patience,
          starts >= BULK_STARTS[engine.info.kind],
        );
        const { chosen, ...round } = roundOf({ ...cuts, doubtful: isHighest ? cuts.doubtful : 0 }, share, unit, random);
        return { ...round, parts: [batchOf(chosen, whole, dimension)] };
      },
    };
  }
  return { outline, concurrency: 1, round: () => Promise.reject(new RangeError("this run has no rounds")) };
}
