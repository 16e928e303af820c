/** Seeks the ultrasingular points: those where the Jacobian's nullity exceeds the dimension. */

import { Outcome } from "../engine/engine.ts";
import { unknown } from "../graph/expression.ts";
import type { Problem } from "../graph/problem.ts";
import { substitute } from "../graph/traverse.ts";
import { equationsOf } from "../iteration/equations.ts";
import { block, rescale } from "../linalg/matrix.ts";
import { kernel, singularValues } from "../linalg/svd.ts";
import { concatenate } from "../linalg/vector.ts";
import { deflate } from "../local/deflate.ts";
import { componentSources, type Found } from "./components.ts";
import { deflatedSpace, type Lift, liftIn } from "./deflated.ts";
import { blurRadius } from "./embedded.ts";
import { complexified, isSemiregular, type Probes } from "./neighbourhood.ts";
import { findNonReduced, isolatedSource } from "./non-reduced.ts";
import { affordableStarts, OCTAVES, type PilotContext, pilotEachRank, pilotRun, ranksOf } from "./pilot.ts";
import { pointAt } from "./points.ts";
import { confirming, type Review, type Source } from "./source.ts";
import { type Runner, Space, widen } from "./space.ts";

/** A unit tangent of the deflated set moves the user's unknowns by either noise or a good part of itself. */
const LEAST_MOTION = 1e-3;

/**
 * The system whose zeros are the points where J has at most this rank. One deflation would also hold at the ordinary
 * points of a k-dimensional set whose tangent space happens to meet its directions; k + 1 independent ones hold at none.
 */
function rankLocus(context: PilotContext, base: Space, fixed: Problem, rank: number): { space: Space; lift: Lift } {
  const { unknowns } = fixed;
  const { real, scales } = base.settings;
  const copies = Array.from({ length: unknowns - rank }, () => deflate(fixed, rank, context.random, { real }));
  const added = copies.flatMap(({ problem }, copy) =>
    substitute(problem.equations.slice(fixed.equations.length), (leaf) =>
      leaf.op === "unknown" && leaf.index >= unknowns ? unknown(leaf.index + copy * rank) : undefined,
    ),
  );
  const problem = {
    equations: [...fixed.equations, ...added],
    unknowns: unknowns + copies.length * rank,
    parameters: 0,
  };
  const lift: Lift = (x) => concatenate([x, ...copies.map((copy) => copy.lift(x).subarray(x.length))]);
  const allScales = Array.from({ length: problem.unknowns }, (_, j) => scales[j] ?? 1);
  return { space: deflatedSpace(base, problem, allScales), lift: liftIn(base, lift) };
}

/** The dimension of a source's set in the user's unknowns. Where J has an even lower rank, the added ones are free too. */
function visibleDimension({ space, rank }: Source, unknowns: number): (x: Float64Array) => number {
  const { problem, settings } = space;
  if (rank === problem.unknowns) return () => 0;
  const { jacobian } = equationsOf(problem);
  const ones = problem.equations.map(() => 1);
  return (x) => {
    const tangents = kernel(rescale(jacobian(widen(x, settings.real)), ones, settings.scales), rank);
    return singularValues(block(tangents, 0, 0, unknowns, tangents.columns)).filter((sigma) => sigma > LEAST_MOTION)
      .length;
  };
}

/** A source of the rank locus as sources of ultrasingular points, one for each dimension that the user sees. */
async function visibleSources(
  context: PilotContext,
  found: Source,
  unknowns: number,
  irregular: Review,
): Promise<Source[]> {
  const source = { ...found, reviews: [...found.reviews, irregular] };
  const { rate, accepted } = await pilotRun(context, source, affordableStarts(context, source.space, source.rank, 1));
  const dimensionAt = visibleDimension(source, unknowns);
  const seen = accepted.map(dimensionAt);
  return [...new Set(seen)].map((dimension, _, all) => {
    const fits = async (_: Runner, probes: Probes): Promise<boolean[]> =>
      Array.from({ length: probes.count }, (_, i) => dimensionAt(pointAt(probes, i)) === dimension);
    const sorting = all.length > 1 ? [confirming(fits, source.space.slots, Outcome.rankDeficient)] : [];
    const share = seen.filter((other) => other === dimension).length / seen.length;
    return { ...source, dimension, rate: rate * share, reviews: [...source.reviews, ...sorting] };
  });
}

export async function singularSources(context: PilotContext, space: Space, fixed: Problem): Promise<Found> {
  const everywhere = space.distribution(OCTAVES.first);
  const own = await pilotEachRank(context, space, ranksOf(space), everywhere);
  // A real ultrasingular point may lie on a component that has no other real point, or none in the box.
  const wide = complexified(new Space(space.problem, { ...space.settings, box: undefined, startBox: undefined }));
  const { real, box } = space.settings;
  const general =
    real || box ? await pilotEachRank(context, wide, ranksOf(wide), wide.distribution(OCTAVES.first)) : own;
  const ranks = [...new Set([...own.sources, ...general.sources].map(({ rank }) => rank))];

  const areIrregular = async (runner: Runner, probes: Probes): Promise<boolean[]> => {
    const regular = await Promise.all(
      ranks.map((rank) => isSemiregular(runner, space, rank, probes, blurRadius(context, 2))),
    );
    return Array.from({ length: probes.count }, (_, i) => !regular.some((passed) => passed[i]));
  };
  const irregular = confirming(areIrregular, space.slots, Outcome.rankExceeded);

  const { branches, capture, unresolved } = await findNonReduced(context, space, fixed, own);
  const sources = [
    ...branches.filter((branch) => branch.space.problem.equations.length > fixed.equations.length),
    ...(capture ? await isolatedSource(context, space, [irregular, capture]) : []),
  ];
  for (const rank of ranks.filter((positive) => positive > 0)) {
    const locus = rankLocus(context, space, fixed, rank - 1);
    // The locus is thinner than the set, and where the rank drops by two, each copy adds a free unknown.
    const lowest = locus.space.problem.unknowns - 2 * (fixed.unknowns - rank + 1);
    const candidates = ranksOf(locus.space).filter((candidate) => candidate >= lowest);
    for (const source of (await componentSources(context, locus.space, locus.space.problem, candidates)).sources) {
      const lift: Lift = (x) => (source.lift ?? ((lifted) => lifted))(locus.lift(x));
      sources.push(...(await visibleSources(context, { ...source, lift }, fixed.unknowns, irregular)));
    }
  }
  return { sources: sources.sort((a, b) => b.dimension - a.dimension), unresolved };
}
