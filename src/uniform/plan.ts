/** Cuts a uniform sample into numbered rounds of random slices. As in any run, a round depends only on its number. */
import { InputError } from "../core/errors.ts";
import { mixSeed, Random } from "../core/random.ts";
import { cpuEngine } from "../engine/cpu/engine.ts";
import { selectEngine } from "../engine/select.ts";
import { unbounded } from "../sample/box.ts";
import { discover } from "../sample/discover.ts";
import type { SampleRequest } from "../sample/options.ts";
import { marksFor, type Outline, searchedFor } from "../sample/outline.ts";
import { anglesIn } from "../sample/periodic.ts";
import type { PilotContext } from "../sample/pilot.ts";
import {
  BULK_STARTS,
  FEWEST_ROUNDS,
  PATIENCE,
  type PlanOptions,
  pilotContext,
  ROUND,
  type RunPlan,
} from "../sample/plan.ts";
import { spacesOf } from "../sample/space.ts";
import { calibrate } from "./calibrate.ts";
import { explore, firstLook } from "./explore.ts";
import { Intersector } from "./intersect.ts";
import { roundOf } from "./round.ts";
import { Slicer } from "./slicer.ts";
import { croftonUnit } from "./slices.ts";

/** The variance of a slice's count needs about this many slices to be known. */
const FEWEST_SLICES = 64;

/** A ball that is smaller than this beside its centre has too few digits for the GPU's search in single precision. */
const SMALLEST_ON_GPU = 2 ** -10;

/** The starts of a round come in about this many jobs, each as large as a round of a plain run. */
const JOBS_OF_ROUND = 4;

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

/** `empty` is the outline of a run with no rounds. */
async function planSlices(
  context: PilotContext,
  slicer: Slicer,
  empty: Outline,
  options: PlanOptions,
): Promise<RunPlan> {
  const { cover, dimension, operations } = slicer;
  const { patience, missed, ...perSlice } = await calibrate(context, slicer);
  // A slice that enters a closed piece also leaves it, so real points come in pairs. Keeping a random half of each
  // slice's points leaves them uniform, and makes them independent where no slice has more than two.
  const share = perSlice.most > 1 ? 1 / 2 : 1;
  const slices = context.runSize / (share * perSlice.points);
  const starts = slices * perSlice.starts;
  const isTiny = cover.some(({ center, radius }) => radius < SMALLEST_ON_GPU * Math.hypot(...center));
  const chosen = await selectEngine(options, starts * operations);
  const engine = isTiny ? cpuEngine() : chosen;
  if (engine !== chosen)
    options.onWarning?.("a piece of the set is too small for the GPU's precision, so the CPU is used");
  const { kind } = engine.info;
  const largest = JOBS_OF_ROUND * Math.min(ROUND[kind].starts, ROUND[kind].operations / operations);
  const size = Math.ceil(Math.max(FEWEST_SLICES, slices / Math.max(FEWEST_ROUNDS, starts / largest)));
  const outline: Outline = {
    ...empty,
    backend: engine.info,
    roundStarts: size,
    roundPoints: size * share * perSlice.points,
    rounds: PATIENCE * Math.ceil(slices / size),
    ...(missed && {
      flaw: `The search of the slices may miss ${Number((100 * missed).toPrecision(2))}% of the set or more, so the sample may be that far from uniform and its volume that much too small.`,
    }),
    ...options.resumed,
  };
  const settings = { outline, dimension, share, unit: croftonUnit(cover, outline.variables.length, dimension) };
  return {
    outline,
    concurrency: engine.concurrency,
    async round(number, signal) {
      const random = new Random(mixSeed(~outline.seed, number));
      const cuts = await slicer.cut(
        { engine, signal },
        random,
        outline.roundStarts,
        patience,
        starts >= BULK_STARTS[kind],
      );
      return roundOf(cuts, settings, random);
    },
  };
}

export async function planUniform(asked: SampleRequest, options: PlanOptions): Promise<RunPlan> {
  const request = inOneTurn(asked);
  const { variables, seed, system, goal } = request;
  const context = await pilotContext(request, options);
  const { space, fixed, sources: all, notes } = await discover(context, request);
  const empty: Outline = {
    variables,
    real: true,
    seed,
    backend: cpuEngine().info,
    dataError: system.dataError,
    notes: [...system.notes, ...notes],
    goal,
    withOrigin: false,
    roundStarts: 1,
    roundPoints: 0,
    rounds: 0,
    isolatedOnly: false,
    searchedFor: searchedFor(asked),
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
    const intersectors = sources
      .filter((source, k) => sources.findIndex((other) => other.space === source.space) === k)
      .map(
        (source) =>
          new Intersector(
            source,
            source.space === space ? fixed : source.space.problem,
            cover,
            found,
            context.dataError,
          ),
      );
    // Beside a larger or a non-reduced set, the points of doubtful rank are on that set.
    const slicer = new Slicer(cover, intersectors, request.dimension === undefined && intersectors.length === 1);
    return planSlices(context, slicer, { ...empty, ...marksFor(request, sources) }, options);
  }
  return { outline: empty, concurrency: 1, round: () => Promise.reject(new RangeError("this run has no rounds")) };
}
