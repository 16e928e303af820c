/** From a traced path to the curve that the user gets. */
import type { Complex } from "../core/complex.ts";
import { difference, norm, type Vector, weighted } from "../linalg/vector.ts";
import { LONGEST_STEP, MOST_TURN } from "./arc.ts";
import type { Chart, Node, Path, Range } from "./chart.ts";
import type { Corrector } from "./corrector.ts";
import type { Curve } from "./result.ts";

/** The three-point Gauss–Legendre rule on [0, 1]. */
const GAUSS = [
  { at: (1 - Math.sqrt(0.6)) / 2, weight: 5 / 18 },
  { at: 1 / 2, weight: 8 / 18 },
  { at: (1 + Math.sqrt(0.6)) / 2, weight: 5 / 18 },
];

/** In the user's units, along the cubics between the nodes. */
function lengthOf(chart: Chart, nodes: readonly Node[]): number {
  let length = 0;
  for (let k = 1; k < nodes.length; k++) {
    for (const { at, weight } of GAUSS)
      length += weight * norm(weighted(chart.interpolate(nodes[k - 1], nodes[k], at).velocity, chart.units));
  }
  return length;
}

/** Drops the nodes that were needed only to keep to the branch. The ends stay, and so do those in `fixed`. */
function thinned(chart: Chart, nodes: readonly Node[], fixed: ReadonlySet<Vector>): Node[] {
  const kept = [nodes[0]];
  let [turn, length] = [0, 0];
  for (let k = 1; k < nodes.length; k++) {
    const [before, node, after] = [nodes[k - 1], nodes[k], nodes[k + 1] ?? nodes[k]];
    turn += norm(difference(node.tangent, before.tangent));
    length += chart.distance(before.u, node.u);
    const isNeeded =
      k + 1 === nodes.length ||
      fixed.has(node.u) ||
      turn + norm(difference(after.tangent, node.tangent)) > MOST_TURN ||
      length + chart.distance(node.u, after.u) > LONGEST_STEP;
    if (isNeeded && node.u.some((part, slot) => part !== kept[kept.length - 1].u[slot])) kept.push(node);
    if (isNeeded) [turn, length] = [0, 0];
  }
  return kept;
}

/** The nodes just before and just after each place between two neighbours at which an angle wraps around. */
function seams(corrector: Corrector, a: Node, b: Node): Node[] {
  const { chart } = corrector;
  const from = chart.toUser(a.u);
  const hasWrapped = ({ u }: Node): boolean =>
    chart.toUser(u).some((x, j) => chart.ranges[j].wraps && Math.abs(x - from[j]) > Math.PI);
  if (!hasWrapped(b)) return [];
  const [before, after] = corrector.bisect(a, b, hasWrapped);
  return [before, after, ...(after === b ? [] : seams(corrector, after, b))].filter((node) => node !== a && node !== b);
}

/** A point in the user's units. One that the noise has put just outside the box is moved onto its face. */
export function userPoint(chart: Chart, box: readonly Range[], u: Vector): Complex[] {
  return chart.toUser(u).map((x, j) => [Math.min(box[j].high, Math.max(box[j].low, x)) + 0, 0]);
}

export function curveOf(corrector: Corrector, box: readonly Range[], path: Path, centres: ReadonlySet<Vector>): Curve {
  const { chart } = corrector;
  const { nodes } = path;
  const [first, last] = [nodes[0], nodes[nodes.length - 1]];
  const gap = first.reach + last.reach;
  // A loop that was cut at its own crossing is closed all the same.
  const comesBack =
    chart.distance(first.u, last.u) <= gap && nodes.some(({ u }) => chart.distance(first.u, u) > 2 * gap);
  const closed = path.closed || (comesBack && Boolean(first.isBridged && last.isBridged));
  const fixed = new Set(centres);
  const whole = nodes.flatMap((node, k) => {
    const added = k > 0 ? seams(corrector, nodes[k - 1], node) : [];
    for (const { u } of added) fixed.add(u);
    return [...added, node];
  });
  const points = thinned(chart, whole, fixed).map(({ u }) => userPoint(chart, box, u));
  if (closed) points[points.length - 1] = userPoint(chart, box, first.u);
  return { points, closed, length: lengthOf(chart, nodes) };
}
