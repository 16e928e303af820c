/** The structures that lie one move from a fitted one. For a real polynomial, every move is made on both sides of the axis. */
import { type Complex, conj } from "../../core/complex.ts";
import { conjugatePartners, distance, groupsOf, type Link, nearestTo, spanningTree } from "../clusters.ts";
import { CLOSE_CALL } from "../verdict.ts";
import type { FittedRoot, Root } from "./root-fit.ts";
import { fromPowerSums, MAX_FROM_POWER_SUMS, merged, type Scatter } from "./root-starts.ts";

/** Roots more than this many deviations apart can neither merge nor trade multiplicity. */
const NEIGHBOURHOOD = 3000;

/** Of the pairs that could, only the closest few are tried in a round. */
const PAIRS_A_ROUND = 4;

/** The distance of two roots in units of their deviations. */
export const clearance = (a: FittedRoot, b: FittedRoot): number =>
  distance(a.value, b.value) / (a.deviation + b.deviation);

const mirrorOf = (points: readonly Complex[], real: boolean): number[] =>
  real ? conjugatePartners(points) : [...points.keys()];

/** Two close roots merged, or a unit of multiplicity passed between them. */
function* pairMoves(roots: readonly FittedRoot[], real: boolean): Generator<Root[]> {
  const values = roots.map(({ value }) => value);
  const mirror = mirrorOf(values, real);
  const pairs = spanningTree(values)
    .map(([i, j]) => ({ i, j, gap: clearance(roots[i], roots[j]) }))
    .filter(({ gap }) => !(gap > NEIGHBOURHOOD))
    .sort((a, b) => a.gap - b.gap)
    .slice(0, real ? 2 * PAIRS_A_ROUND : PAIRS_A_ROUND);
  const passed = (from: number, to: number): Root[] =>
    roots.map(({ value, multiplicity }, k) => {
      const change = Number(k === to || k === mirror[to]) - Number(k === from || k === mirror[from]);
      return { value, multiplicity: multiplicity + change };
    });
  for (const { i, j } of pairs) {
    const image: Link = [mirror[i], mirror[j]];
    yield merged(roots, [[i, j], image]);
    if (mirror[i] === j || (mirror[i] === i) !== (mirror[j] === j)) continue;
    if (roots[i].multiplicity > 1) yield passed(i, j);
    if (roots[j].multiplicity > 1) yield passed(j, i);
  }
}

/** The roots of one cluster of the scatter replaced by as many or fewer. */
function* clusterMoves(roots: readonly Root[], { points, links }: Scatter, real: boolean): Generator<Root[]> {
  const mirror = mirrorOf(points, real);
  const close = links.filter(({ misfit }) => !(misfit > CLOSE_CALL)).map(({ link }) => link);
  const homes = roots.map(({ value }) => nearestTo(points, value));
  for (const cluster of groupsOf(points.length, [...close, ...close.map(([i, j]): Link => [mirror[i], mirror[j]])])) {
    const inside = roots.filter((_, k) => cluster.includes(homes[k]));
    const isPaired = !cluster.includes(mirror[cluster[0]]);
    if (inside.length < 2 || (isPaired && points[cluster[0]][1] < 0)) continue;
    if (inside.reduce((sum, { multiplicity }) => sum + multiplicity, 0) !== cluster.length) continue;
    const outside = roots.filter((_, k) => !cluster.includes(homes[k]) && !cluster.includes(mirror[homes[k]]));
    for (let count = 1; count <= Math.min(inside.length, cluster.length - 1, MAX_FROM_POWER_SUMS); count++) {
      for (const group of fromPowerSums(
        cluster.map((i) => points[i]),
        count,
      )) {
        const images = isPaired ? group.map((root) => ({ ...root, value: conj(root.value) })) : [];
        yield [...outside, ...group, ...images];
      }
    }
  }
}

export function* movesFrom(roots: readonly FittedRoot[], scatter: Scatter, real: boolean): Generator<Root[]> {
  yield* clusterMoves(roots, scatter, real);
  yield* pairMoves(roots, real);
}
