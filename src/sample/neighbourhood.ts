/**
 * Tests of what lies around a solution. The verdict sees one point to second order, and cannot tell a k-dimensional set
 * from a thinner one whose equations are very flat in some directions. Perturbing the point and solving again can.
 */
import { mixSeed, Random } from "../core/random.ts";
import { Outcome } from "../engine/engine.ts";
import { relativeDataErrors } from "../graph/bounds.ts";
import type { Problem } from "../graph/problem.ts";
import { topological } from "../graph/traverse.ts";
import { concatenate, largestPart } from "../linalg/vector.ts";
import { placesWhere, pointAt } from "./points.ts";
import { type Runner, Space, widen } from "./space.ts";

/** Points in the slots of some space, with the instance that each belongs to. */
export interface Probes {
  count: number;
  x: Float64Array;
  instanceOf: (i: number) => number;
}

/** Points of the first instance. */
export function probesOf(points: readonly Float64Array[]): Probes {
  return { count: points.length, x: concatenate(points), instanceOf: () => 0 };
}

/** Perturbations for each point. One that lands as hoped is enough, and one alone misses too often. */
const PERTURBATIONS = 4;

/** A perturbation far beyond the reach of rounding, and of most data errors. */
const FAR = 0.8;

/** A perturbation that stays on the same part of a set. */
const NEAR = 0.02;

/**
 * Lengths are relative to the size of the point. A zero of order d spreads by the d-th root of the data error, which is
 * under 1, so no valley is as long as the goal; the strides reach it with a third to spare for bends.
 */
const WALK = { walkers: 3, stride: 0.3, strides: 12, goal: 2.4 };

/** Seeded by the point, so that its fate does not depend on the batch that it is in. */
const randomAt = (point: Float64Array, seed: number): Random =>
  new Random(new Uint32Array(point.slice().buffer).reduce(mixSeed, seed));

/** Perturbs each point by about `size` of its radius, and asks `lands` about how far each accepted result is from it. */
async function perturbAndSolve(
  runner: Runner,
  space: Space,
  rank: number,
  probes: Probes,
  size: number,
  lands: (distance: number) => boolean,
): Promise<boolean[]> {
  const passed = new Array<boolean>(probes.count).fill(false);
  if (probes.count === 0) return passed;
  const starts = new Float64Array(probes.count * PERTURBATIONS * space.slots);
  for (let i = 0, at = 0; i < probes.count; i++) {
    const point = pointAt(probes, i);
    const random = randomAt(point, mixSeed(rank, 1e4 * size));
    const reach = size * space.radius(point);
    for (let k = 0; k < PERTURBATIONS * space.slots; k++) {
      const j = k % space.slots;
      starts[at++] = point[j] + reach * space.slotScales[j] * (2 * random.uniform() - 1);
    }
  }
  const ownerOf = (start: number): number => Math.floor(start / PERTURBATIONS);
  const instanceOf = (start: number): number => probes.instanceOf(ownerOf(start));
  const count = probes.count * PERTURBATIONS;
  const ends = await space.run(runner, { rank, count, starts, instanceOf, keep: "accepted", ignoreBox: true });
  ends.index.forEach((start, k) => {
    passed[ownerOf(start)] ||= lands(space.distance(pointAt(probes, ownerOf(start)), pointAt(ends, k)));
  });
  return passed;
}

const complexSpaces = new WeakMap<Space, Space>();

/** The same equations over the complex numbers, where even a tiny real oval is part of an unbounded curve. */
export function complexified(space: Space): Space {
  const { real, scales, instances } = space.settings;
  if (!real || topological(space.problem.equations).some((node) => node.op === "re")) return space;
  const widened = { ...instances, values: widen(instances.values, true) };
  const complex = complexSpaces.get(space) ?? new Space(space.problem, { real: false, scales, instances: widened });
  complexSpaces.set(space, complex);
  return complex;
}

const valleyRanks = new WeakMap<Problem, number[]>();

/** Records that all that these equations have of this rank is a valley, however far walkers get in it. */
export function refute({ problem }: Space, rank: number): void {
  valleyRanks.set(problem, [...(valleyRanks.get(problem) ?? []), rank]);
}

/** Whether the set of this rank through each point really reaches away from it. */
export async function extendsFrom(runner: Runner, space: Space, rank: number, probes: Probes): Promise<boolean[]> {
  // At full rank the implicit function theorem has settled it.
  if (rank === space.fullRank) return new Array<boolean>(probes.count).fill(true);
  if (valleyRanks.get(space.problem)?.includes(rank)) return new Array<boolean>(probes.count).fill(false);
  const wide = complexified(space);
  const x = widen(probes.x, wide !== space);
  const far = await perturbAndSolve(runner, wide, rank, { ...probes, x }, FAR, (distance) => distance > FAR / 2);
  const isExact = relativeDataErrors(space.problem.equations).every((error) => error === 0);
  return isExact ? far : walksAway(runner, wide, rank, { ...probes, x }, far);
}

/**
 * Around a deep zero, be it at infinity, or a fold of coarse data, the equations are within their error along a whole
 * valley. A valley ends where the residual outgrows the error, and a complex set ends nowhere. So walkers set out from
 * the `hopeful` points, each stride in the direction of the last, and one of them first towards the origin. A point passes
 * if one of its walkers gets far, and none comes to such an end.
 */
async function walksAway(
  runner: Runner,
  space: Space,
  rank: number,
  probes: Probes,
  hopeful: readonly boolean[],
): Promise<boolean[]> {
  const [gotFar, ended] = [0, 1].map(() => hopeful.map(() => false));
  const trails = hopeful.map((): Float64Array[] => []);
  const made = hopeful.map(() => 0);
  let walkers = placesWhere(probes.count, (i) => hopeful[i]).flatMap((owner) => {
    const x = pointAt(probes, owner);
    const random = randomAt(x, rank);
    return Array.from({ length: WALK.walkers }, (_, k) => ({
      owner,
      x,
      heading: x.map(() => random.normal()),
      isInward: k === 0,
      left: WALK.strides,
    }));
  });
  while (walkers.length > 0) {
    for (const walker of walkers) {
      walker.isInward &&= space.radius(walker.x) > WALK.goal;
      if (walker.isInward) walker.heading = walker.x.map((value, j) => -value / space.slotScales[j]);
    }
    const starts = walkers.map(({ x, heading }) => {
      const factor = (WALK.stride * space.radius(x)) / largestPart(heading);
      return x.map((value, j) => value + factor * heading[j] * space.slotScales[j]);
    });
    const instanceOf = (k: number): number => probes.instanceOf(walkers[k].owner);
    const job = { rank, count: walkers.length, starts: concatenate(starts), instanceOf };
    const ends = await space.run(runner, { ...job, keep: "all", ignoreBox: true });
    walkers = walkers
      .flatMap(({ owner, x, isInward, left }, k) => {
        const end = pointAt(ends, k);
        if (!(space.distance(x, end) <= 2 * WALK.stride)) return [];
        // Only a stride that needed little correction has surely stayed in its valley.
        ended[owner] ||= ends.outcome[k] === Outcome.stationary && space.distance(starts[k], end) < WALK.stride / 2;
        if (ends.outcome[k] !== Outcome.accepted && ends.outcome[k] !== Outcome.rankDeficient) return [];
        made[owner]++;
        if (ends.outcome[k] === Outcome.accepted) trails[owner].push(end);
        gotFar[owner] ||= space.distance(pointAt(probes, owner), end) > WALK.goal;
        const heading = end.map((value, j) => (value - x[j]) / space.slotScales[j]);
        const gains = isInward && space.radius(end) < (1 - WALK.stride / 3) * space.radius(x);
        return [{ owner, x: end, heading, isInward: gains, left: gains ? left : left - 1 }];
      })
      .filter(({ owner, left }) => left > 0 && !ended[owner]);
  }
  const passed = gotFar.map((far, i) => far && !ended[i]);
  for (const [i, trail] of trails.entries())
    runner.walks?.push({
      trail,
      passed: passed[i],
      ended: ended[i],
      isCutShort: made[i] < WALK.walkers * WALK.strides,
    });
  return passed;
}

/** Whether a semiregular set of this rank passes within about `reach` of each point. */
export function liesNear(
  runner: Runner,
  space: Space,
  rank: number,
  probes: Probes,
  reach: number,
): Promise<boolean[]> {
  return perturbAndSolve(runner, space, rank, probes, reach, (distance) => distance < 2 * reach);
}

/** Whether a set of this rank both passes through each point and reaches away from it. The far one alone could be another. */
export async function liesOnSet(runner: Runner, space: Space, rank: number, probes: Probes): Promise<boolean[]> {
  const [far, near] = await Promise.all([
    extendsFrom(runner, space, rank, probes),
    liesNear(runner, space, rank, probes, NEAR),
  ]);
  return far.map((passed, i) => passed && near[i]);
}

/** Whether each point is, as it stands and to within `reach`, a semiregular solution of this rank. */
export async function isSemiregular(
  runner: Runner,
  space: Space,
  rank: number,
  probes: Probes,
  reach: number,
): Promise<boolean[]> {
  const { count, x, instanceOf } = probes;
  if (count === 0) return [];
  const ends = await space.run(runner, { rank, count, starts: x, instanceOf, keep: "all", ignoreBox: true });
  return Array.from(
    ends.outcome,
    (outcome, i) => outcome === Outcome.accepted && space.distance(pointAt(probes, i), pointAt(ends, i)) <= reach,
  );
}
