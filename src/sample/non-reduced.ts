/**
 * Turns the end points that the pilot runs could not accept into sources: multiple points and non-reduced components.
 */

import { finish } from "../core/steps.ts";
import { Outcome } from "../engine/engine.ts";
import type { Problem } from "../graph/problem.ts";
import { equationsOf } from "../iteration/equations.ts";
import { maxNorm } from "../linalg/vector.ts";
import { MISFIT_MARGIN, Noise } from "../local/noise.ts";
import { type SemiregularZero, singularRefiner } from "../local/refine.ts";
import { isInside } from "./box.ts";
import { deflatedSpace, liftIn } from "./deflated.ts";
import { blurRadius, nearAny, reachesFor, standsAlone } from "./embedded.ts";
import { extendsFrom, type Probes, probesOf } from "./neighbourhood.ts";
import type { Rows } from "./options.ts";
import {
  affordableStarts,
  OCTAVES,
  type PilotContext,
  type PilotFindings,
  pilotRun,
  rulingOn,
  testedSource,
} from "./pilot.ts";
import { DIAGNOSTICS, pointAt } from "./points.ts";
import { confirming, type Review, type Source } from "./source.ts";
import { narrow, type Runner, type Space, type Walk, widen } from "./space.ts";

/** Deflating one point takes from milliseconds to a second, so the search ends after this many that show nothing new. */
const FRUITLESS_TRIES = 6;

/** Bounds the search when the system has very many multiple points. */
const MOST_TRIES = 200;

/** An end point this near a multiple zero, relative to its size, was on its slow way there. */
const CAPTURE_RADIUS = 0.02;

/** The work that one suspect is worth: a fraction of a second, or about one if there is nothing else to sample. */
const WORK = { usual: 3e6, lastHope: 2e7 };

/** A deflated system that random starts solve less often than this is started near its known points. */
const USEFUL_RATE = 0.05;

export interface NonReduced {
  /** One for each deflation that a component needs, highest dimension first. */
  branches: Source[];
  /** Makes the ends that near a multiple point count as that point. Absent if there is none. */
  capture?: Review;
  /** Whether some end points solve the system but defied deflation. */
  unresolved: boolean;
}

/** Deflates suspects until they stop showing anything new. */
async function deflateSuspects(
  context: PilotContext,
  space: Space,
  fixed: Problem,
  { sources, suspects }: PilotFindings,
): Promise<{ zeros: SemiregularZero[]; unresolved: boolean }> {
  const { real, scales } = space.settings;
  const refine = singularRefiner(fixed, {
    random: context.random,
    real,
    scales,
    work: sources.length > 0 ? WORK.usual : WORK.lastHope,
  });
  const zeros: SemiregularZero[] = [];
  const isolated: Float64Array[] = [];
  // Inexact data scatters the ends widely around a deep zero, and what defied one of them will defy the others.
  const defiant: Float64Array[] = [];
  const scatter = context.dataError > 0 ? Math.max(...reachesFor(context, Number.POSITIVE_INFINITY)) : 0;
  let [tries, fruitless, unresolved] = [0, 0, false];
  for (const suspect of suspects) {
    if (isolated.some((x) => space.distance(x, suspect) < CAPTURE_RADIUS)) continue;
    if (defiant.some((x) => space.distance(x, suspect) < scatter)) continue;
    if (++tries > MOST_TRIES || fruitless++ >= FRUITLESS_TRIES) break;
    context.signal?.throwIfAborted();
    const zero = finish(refine(widen(suspect, real)));
    unresolved ||= zero.status === "limit";
    if (zero.status === "limit") defiant.push(suspect);
    if (zero.status !== "semiregular") continue;
    // An ordinary point is news only if the pilot runs missed its dimension.
    if (zero.ranks.length === 0 && (zero.dimension === 0 || sources.some(({ rank }) => rank === zero.rank))) continue;
    const x = narrow(zero.x, real);
    const known =
      zero.dimension === 0
        ? isolated.some((other) => space.distance(other, x) < blurRadius(context, 2))
        : zeros.some(({ problem, rank }) => problem === zero.problem && rank === zero.rank);
    if (known) continue;
    if (zero.dimension === 0) isolated.push(x);
    if (zero.dimension > 0 && context.dataError > 0) {
      const probes = probesOf([narrow(zero.lifted, real)]);
      const deflated = deflatedSpace(space, zero.problem, zero.scales);
      const walks: Walk[] = [];
      const [isSet] = await extendsFrom({ ...context, walks }, deflated, zero.rank, probes);
      // A valley that has fooled the walkers once can do so again in a deflation.
      const isClose = walks.length > 0 && context.rulings?.has("valley");
      if (!isSet || (isClose && (await rulingOn(context, deflated, zero.rank, walks)) !== "set")) {
        defiant.push(suspect);
        continue;
      }
    }
    if (!(await standsAlone(context, space, fixed, zero, sources))) continue;
    zeros.push(zero);
    fruitless = 0;
  }
  return { zeros, unresolved };
}

/** The source of the component through `zero`, without its points that lie on the `higher` sources' sets. */
async function branchSource(
  context: PilotContext,
  base: Space,
  zero: SemiregularZero,
  higher: readonly Source[],
): Promise<Source> {
  const space = deflatedSpace(base, zero.problem, zero.scales);
  const apart = async (runner: Runner, probes: Probes): Promise<boolean[]> =>
    (await nearAny(runner, higher, probes, [blurRadius(context, 2)])).map((near) => !near);
  const reviews = higher.length > 0 ? [confirming(apart, base.slots, Outcome.rankDeficient)] : [];
  const everywhere = space.distribution(OCTAVES.first);
  const nearby = {
    ...everywhere,
    shape: "normal",
    center: narrow(zero.lifted, base.settings.real),
    octaves: 3,
  } as const;
  const { rank, dimension } = zero;
  let source: Source = {
    space,
    rank,
    dimension,
    distribution: everywhere,
    rate: 0,
    reviews,
    lift: liftIn(base, zero.lift),
  };
  for (const distribution of [everywhere, { ...nearby, spread: nearby.spread.map((spread) => spread / 8) }]) {
    if (source.rate >= USEFUL_RATE) break;
    const candidate = { ...source, distribution };
    const { rate } = await pilotRun(context, candidate, affordableStarts(context, space, rank, 8));
    if (rate > source.rate) source = { ...candidate, rate };
  }
  return source;
}

function capturing(context: PilotContext, space: Space, fixed: Problem, zeros: readonly SemiregularZero[]): Review {
  const { real, box } = space.settings;
  const { residual } = equationsOf(fixed);
  const points = zeros.map((zero) => ({ ...zero, x: narrow(zero.x, real), residual: maxNorm(residual(zero.x)) }));
  const noise = new Noise(fixed);
  // The data error splits a multiple zero into simple ones of doubtful rank, with near-solutions all the way between.
  const isSplitFrom = (x: Float64Array, end: Float64Array): boolean => {
    const between = (t: number): Float64Array => x.map((value, j) => value + t * (end[j] - value));
    return context.dataError > 0 && [1 / 3, 2 / 3].every((t) => noise.misfit(widen(between(t), real)) <= MISFIT_MARGIN);
  };
  return async (_, batch) => {
    for (let i = 0; i < batch.count; i++) {
      if (batch.outcome[i] !== Outcome.rankDeficient && batch.outcome[i] !== Outcome.unconverged) continue;
      const end = pointAt(batch, i);
      const distances = points.map(({ x }) => space.distance(x, end));
      const least = Math.min(...distances);
      if (!(least < 1)) continue;
      const point = points[distances.indexOf(least)];
      const x = space.copyNear(point.x, end);
      if (least >= CAPTURE_RADIUS && !(batch.outcome[i] === Outcome.rankDeficient && isSplitFrom(x, end))) continue;
      end.set(x);
      batch.outcome[i] = box && !isInside(end, box) ? Outcome.outsideBox : Outcome.accepted;
      for (const field of DIAGNOSTICS) batch[field][i] = point[field];
    }
  };
}

/** `fixed` is the space's problem without parameters. */
export async function findNonReduced(
  context: PilotContext,
  space: Space,
  fixed: Problem,
  found: PilotFindings,
): Promise<NonReduced> {
  const reduced = found.sources.filter(({ dimension }) => dimension > 0);
  // Most suspects are ordinary points of a set whose dimension is higher than their rank allowed for.
  const explained = await nearAny(context, reduced, probesOf(found.suspects), reachesFor(context, 3).reverse());
  const suspects = found.suspects.filter((_, i) => !explained[i]);
  const { zeros, unresolved } = await deflateSuspects(context, space, fixed, { ...found, suspects });
  const branches: Source[] = [];
  const multiple: SemiregularZero[] = [];
  for (const zero of zeros.sort((a, b) => b.dimension - a.dimension)) {
    const above = (sources: readonly Source[]): Source[] =>
      sources.filter(({ dimension }) => dimension > zero.dimension);
    const [embedded] = await nearAny(context, above(branches), probesOf([narrow(zero.x, space.settings.real)]), [
      blurRadius(context, 2),
    ]);
    if (embedded) continue;
    if (zero.dimension === 0) multiple.push(zero);
    else branches.push(await branchSource(context, space, zero, above([...reduced, ...branches])));
  }
  return {
    branches: branches.filter(({ rate }) => rate > 0),
    capture: multiple.length > 0 ? capturing(context, space, fixed, multiple) : undefined,
    unresolved,
  };
}

/** The source of isolated points at full rank, with these reviews; none if it then accepts nothing. */
export async function isolatedSource(
  context: PilotContext,
  space: Space,
  reviews: Review[],
  given?: Rows,
): Promise<Source[]> {
  const { unknowns } = space.problem;
  if (space.fullRank < unknowns) return [];
  const source = { ...testedSource(space, unknowns, space.distribution(OCTAVES.first)), reviews };
  const { rate } = await pilotRun(context, source, affordableStarts(context, space, unknowns, 1), given);
  return rate > 0 ? [{ ...source, rate }] : [];
}
