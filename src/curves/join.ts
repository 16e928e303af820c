/** Joins the arcs of a network into whole branches: straight on through crossings, and back at cusps. */
import { difference, norm, scaled, type Vector } from "../linalg/vector.ts";
import { LONGEST_STEP, MOST_TURN } from "./arc.ts";
import { type Chart, dot, moved, type Node, type Path, reversed, turned, unit } from "./chart.ts";
import { type End, inward, type Junction, type Network, tipOf } from "./network.ts";

/** Branches that touch are compared at least this far out, if they are so long, where their curvatures show. */
const COMPARED_AT = 1e-3;

/** With this weight on the curvatures, y = x² goes on as x² and not as −x², and y = x³ as x³ and not as −x³. */
const CURVATURE_WEIGHT = 1 / 4;

/** Turning back costs as much as a corner of 60°, so every smooth way through is taken first. */
const CUSP_COST = 1;

/** The direction in which an arc leaves the centre, and how it has bent by the given distance. */
function departure(chart: Chart, nodes: readonly Node[], centre: Vector, distance: number) {
  const beyond = nodes.findLastIndex(({ u }) => chart.distance(centre, u) >= distance);
  const [a, b] = [nodes[Math.max(0, beyond)], nodes[Math.min(nodes.length - 1, Math.max(0, beyond) + 1)]];
  const [far, near] = [chart.distance(centre, a.u), chart.distance(centre, b.u)];
  const { u, velocity } =
    far > distance && distance > near
      ? chart.interpolate(a, b, (far - distance) / (far - near))
      : { u: a.u, velocity: a.tangent };
  const chord = unit(chart.offset(centre, u));
  const bend = difference(scaled(unit(velocity), -1), chord);
  return { direction: difference(chord, bend), bend };
}

/** The ends of a junction in pairs, smoothest first. One is left over if their number is odd. */
function pairs(chart: Chart, { centre, radius, ends }: Junction): [End, End][] {
  const arcs = ends.map(inward);
  const extents = arcs.map((nodes) => nodes.reduce((most, { u }) => Math.max(most, chart.distance(centre, u)), 0));
  const distance = Math.max(radius / 2, Math.min(Math.max(COMPARED_AT, radius), Math.min(...extents) / 4));
  const ways = arcs.map((nodes) => departure(chart, nodes, centre, distance));
  const options = ways.flatMap((a, i) =>
    ways.slice(0, i).map((b, j) => {
      const through = norm(moved(a.direction, [1, b.direction])) + CURVATURE_WEIGHT * norm(difference(a.bend, b.bend));
      return { i, j, cost: Math.min(through, CUSP_COST + norm(difference(a.direction, b.direction))) };
    }),
  );
  const taken = new Set<number>();
  return options
    .sort((a, b) => a.cost - b.cost)
    .flatMap(({ i, j }): [End, End][] => {
      if (taken.has(i) || taken.has(j)) return [];
      taken.add(i).add(j);
      return [[ends[i], ends[j]]];
    });
}

/** The parabola that leaves a node along its tangent and ends at the centre of a junction, without that node. */
function bridge(chart: Chart, { u, tangent, reach }: Node, centre: Vector): Node[] {
  const way = chart.offset(u, centre);
  if (norm(way) === 0) return [];
  const along = dot(way, tangent) > 0 ? scaled(tangent, dot(way, tangent)) : way;
  const across = difference(way, along);
  const count = Math.ceil((2 * norm(across)) / norm(way) / MOST_TURN) || 1;
  return Array.from({ length: count }, (_, k) => {
    const s = (k + 1) / count;
    const point = s === 1 ? centre : moved(u, [s, along], [s * s, across]);
    return { u: point, tangent: unit(moved(along, [2 * s, across])), reach, isBridged: true };
  });
}

/** The cubic between two nodes that face each other, without them. */
function span(chart: Chart, a: Node, b: Node): Node[] {
  const chord = unit(chart.offset(a.u, b.u));
  const turn = 2 * (norm(difference(a.tangent, chord)) + norm(difference(b.tangent, chord)));
  const count = Math.ceil(Math.max(2, turn / MOST_TURN, chart.distance(a.u, b.u) / LONGEST_STEP));
  return Array.from({ length: count - 1 }, (_, k) => {
    const { u, velocity } = chart.interpolate(a, b, (k + 1) / count);
    return { u, tangent: unit(velocity), reach: Math.max(a.reach, b.reach), isBridged: true };
  });
}

/**
 * The nodes from one end to another. They pass through the centre, unless that would put a kink in a smooth branch:
 * inexact data fixes the place of a singular point less well than the course of the branches around it.
 */
function passage(chart: Chart, from: Node, centre: Vector, to: Node): Node[] {
  // One arc got through the junction, as far as the place where the other had stalled.
  if (chart.distance(from.u, to.u) === 0) return [];
  const [before, after] = [bridge(chart, from, centre), reversed(bridge(chart, to, centre))];
  const kink = norm(difference((before.at(-1) ?? from).tangent, (after[0] ?? turned(to)).tangent));
  const chord = chart.offset(from.u, to.u);
  const isSmooth = dot(from.tangent, to.tangent) < 0 && dot(chord, from.tangent) > 0 && dot(chord, to.tangent) < 0;
  return isSmooth && kink > MOST_TURN / 2 ? span(chart, from, turned(to)) : [...before, ...after];
}

export function joinArcs({ arcs, junctions, corrector: { chart } }: Network): Path[] {
  const links = new Map(arcs.map((arc) => [arc, [] as { centre?: Vector; next?: End }[]]));
  const link = ({ arc, isLast }: End, centre: Vector, next?: End): void => {
    (links.get(arc) ?? [])[Number(isLast)] = { centre, next };
  };
  const linkOf = ({ arc, isLast }: End) => links.get(arc)?.[Number(isLast)] ?? {};
  for (const junction of junctions) {
    if (junction.source !== "estimated") for (const end of junction.ends) link(end, junction.centre);
    for (const [a, b] of pairs(chart, junction)) {
      link(a, junction.centre, b);
      link(b, junction.centre, a);
    }
  }
  const opposite = ({ arc, isLast }: End): End => ({ arc, isLast: !isLast });
  const beyond = (end: End): Node[] => {
    const { centre, next } = linkOf(end);
    if (!centre) return [];
    return next ? passage(chart, tipOf(end), centre, tipOf(next)) : bridge(chart, tipOf(end), centre);
  };

  const unused = new Set(arcs);
  const walk = (first: End): Path => {
    const parts: (readonly Node[])[] = [linkOf(first).next ? [] : reversed(beyond(first))];
    let entry: End | undefined = first;
    while (entry && unused.delete(entry.arc)) {
      const exit = opposite(entry);
      parts.push(inward(exit), beyond(exit));
      entry = linkOf(exit).next;
    }
    if (entry) parts.push([turned(tipOf(first))]);
    return { nodes: parts.flat(), closed: first.arc.closed || entry !== undefined };
  };
  // Open branches are walked from a free end. What is left after them is closed.
  const ends = arcs.flatMap((arc) => [false, true].map((isLast) => ({ arc, isLast })));
  return [...ends.filter((end) => !linkOf(end).next), ...ends].flatMap((end) =>
    unused.has(end.arc) ? [walk(end)] : [],
  );
}
